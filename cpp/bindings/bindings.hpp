#pragma once

#include <pybind11/pybind11.h>

namespace unpan::bindings {

void bind_rules(pybind11::module_& module);
void bind_framing(pybind11::module_& module);
void bind_kernels(pybind11::module_& module);
void bind_separator(pybind11::module_& module);
void bind_stream(pybind11::module_& module);
void bind_weights(pybind11::module_& module);
void bind_locate(pybind11::module_& module);
void bind_scene(pybind11::module_& module);

}  // namespace unpan::bindings
