#include "bindings.hpp"

namespace unpan::bindings {

void bind_locate(pybind11::module_&) {}

}  // namespace unpan::bindings
