#include "methods/masks.hpp"

#include "limits.hpp"

namespace unpan {

kernels::Mask find_mask(std::string_view name, double exponent) {
  using kernels::MaskKind;
  require_range("The mask's exponent", exponent, kMinExponent, kMaxExponent);
  const auto power = static_cast<float>(exponent);
  if (name == "binary") return {MaskKind::kBinary, power};
  if (name == "wiener") return {MaskKind::kWiener, power};
  if (name == "kl") return {MaskKind::kKullbackLeibler, power};
  require(name == "is", "mask must be binary, wiener, kl or is.");
  return {MaskKind::kItakuraSaito, power};
}

}  // namespace unpan
