#include "weights/dense.hpp"

#include "kernels/network.hpp"

namespace unpan::weights {

Dense read_dense(Container& file, const std::string& name, const Shape& shape, bool biased) {
  using kernels::kOutputBlock;
  const std::vector<float>& rows = file.floats(name, shape);
  const size_t outputs = shape[0], inputs = rows.size() / outputs;
  const size_t rounded = (outputs + kOutputBlock - 1) / kOutputBlock * kOutputBlock;
  Dense dense{std::vector<float>(rounded * inputs), {}};
  for (size_t o = 0; o < outputs; ++o) {
    float* column = &dense.matrix[(o - o % kOutputBlock) * inputs + o % kOutputBlock];
    for (size_t i = 0; i < inputs; ++i) column[i * kOutputBlock] = rows[o * inputs + i];
  }
  if (biased) dense.bias = file.floats(name + "_bias", {outputs});
  dense.bias.resize(rounded);
  return dense;
}

}  // namespace unpan::weights
