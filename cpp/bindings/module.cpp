#include <exception>
#include <stdexcept>

#include "bindings.hpp"
#include "simd/isa.hpp"

namespace py = pybind11;

namespace {

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 sets the signature
void raise_settings_error(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const std::invalid_argument& error) {
    py::set_error(py::module_::import("unpan._base.errors").attr("SettingsError"), error.what());
  }
}

constexpr const char* kSimdDoc = R"(The instruction set in use: "baseline", "avx2" or "avx512".

The widest that the processor has is chosen on first use, unless the environment variable
UNPAN_SIMD names another.

>>> import unpan
>>> unpan.simd() in ("baseline", "avx2", "avx512")
True
)";

}  // namespace

PYBIND11_MODULE(_core, module) {
  using namespace unpan::bindings;
  module.doc() = "The native core. Not public: use it through unpan.";
  module.attr("__version__") = UNPAN_VERSION;
  py::register_local_exception_translator(raise_settings_error);
  module.def("simd", &unpan::simd::active_name, kSimdDoc);
  bind_rules(module);
  bind_framing(module);
  bind_kernels(module);
  bind_locate(module);
  bind_scene(module);
  bind_separator(module);
  bind_stream(module);
  bind_weights(module);
}
