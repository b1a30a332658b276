// Weights files, and the separators that the network of split makes.
#include "split/weights.hpp"

#include <memory>
#include <string>
#include <string_view>

#include "arrays.hpp"
#include "bindings.hpp"
#include "engine/stream.hpp"
#include "kernels/split_layout.hpp"
#include "methods/learned_weights.hpp"
#include "split/by_kind.hpp"

namespace unpan::bindings {
namespace {

struct SplitWeights {
  std::shared_ptr<const split::Weights> shared;
};
using Stems = std::vector<split::KindSet>;

const unsigned char* bytes_of(std::string_view file) {
  return reinterpret_cast<const unsigned char*>(file.data());
}

py::object as_python(const weights::Array& array) {
  if (array.type == weights::Type::kText) return py::str(array.text);
  if (array.type == weights::Type::kWhole) return py::array(array.shape, array.wholes.data());
  return py::array(array.shape, array.floats.data());
}

// The file's arrays by name, once its network has accepted them.
py::dict read_arrays(std::string_view bytes, const std::string& network) {
  weights::Container file(bytes_of(bytes), bytes.size(), network);
  if (network == "split") {
    split::read_weights(file);
  } else {
    read_stages(file);
  }
  py::dict arrays;
  for (const auto& [name, array] : file.arrays()) arrays[name.c_str()] = as_python(array);
  arrays["version"] = file.version();
  return arrays;
}

}  // namespace

void bind_weights(py::module_& module) {
  using namespace py::literals;
  module.attr("MAX_WEIGHTS_BYTES") = weights::kMaxBytes;
  module.attr("MAX_KINDS") = split::kMaxKinds;
  module.def("read_weights", &read_arrays);
  py::class_<SplitWeights>(module, "SplitWeights")
      .def(py::init([] { return SplitWeights{split::builtin_weights()}; }))
      .def(py::init([](std::string_view bytes) {
        return SplitWeights{split::parse_weights(bytes_of(bytes), bytes.size())};
      }))
      .def_property_readonly("kinds", [](const SplitWeights& self) { return self.shared->kinds; })
      .def("separator", [](const SplitWeights& self, const Stems& stems,
                           int rate) { return split::make_separator(self.shared, stems, rate); })
      .def(
          "stream",
          [](const SplitWeights& self, const Stems& stems, int rate, bool even_load) {
            return std::make_unique<Stream>(split::framing_at(rate),
                                            split::make_separator(self.shared, stems, rate),
                                            load_of(even_load));
          },
          "stems"_a, "rate"_a, "even_load"_a = false);
  module.def("split_framing", &split::framing_at);
}

}  // namespace unpan::bindings
