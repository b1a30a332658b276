# The extension module unpan._core.

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

file(GLOB binding_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cpp/bindings/*.cpp)
# No link-time optimisation: code built for different instruction sets must stay apart.
pybind11_add_module(_core NO_EXTRAS ${binding_sources} ${UNPAN_CORE_OBJECTS})
target_include_directories(_core PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src)
target_compile_definitions(_core PRIVATE UNPAN_VERSION="${PROJECT_VERSION}")
# The bindings hold no hot loop, and pybind11 is most of the build: parse it once, optimise lightly.
set_target_properties(_core PROPERTIES UNITY_BUILD ON)
target_compile_options(_core PRIVATE ${UNPAN_FLAG}-O1)
install(TARGETS _core DESTINATION unpan)
