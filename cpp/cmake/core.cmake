# The core, as the objects UNPAN_CORE_OBJECTS that both the extension and the C library are made of.

set(source_dir ${PROJECT_SOURCE_DIR}/cpp/src)
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS ${source_dir}/*.cpp)
file(GLOB kernel_sources CONFIGURE_DEPENDS ${source_dir}/kernels/*.cpp)
file(GLOB UNPAN_C_API_SOURCES CONFIGURE_DEPENDS ${source_dir}/c_api/*.cpp)
list(REMOVE_ITEM core_sources ${kernel_sources} ${UNPAN_C_API_SOURCES})

# The learned method's weights are compiled in, so that the library needs no file.
set(weights ${PROJECT_SOURCE_DIR}/python/unpan/_learned/default.weights)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${weights})
file(READ ${weights} weights_hex HEX)
string(REGEX REPLACE "(..)" "0x\\1," UNPAN_WEIGHTS_BYTES "${weights_hex}")
configure_file(${CMAKE_CURRENT_LIST_DIR}/builtin_weights.cpp.in builtin_weights.cpp @ONLY)

add_library(unpan_core OBJECT ${core_sources} ${CMAKE_CURRENT_BINARY_DIR}/builtin_weights.cpp)
target_include_directories(unpan_core PUBLIC ${source_dir})
set(UNPAN_CORE_OBJECTS $<TARGET_OBJECTS:unpan_core>)

macro(add_kernels name lanes)
  add_library(unpan_${name} OBJECT ${kernel_sources})
  target_include_directories(unpan_${name} PRIVATE ${source_dir})
  target_compile_definitions(unpan_${name} PRIVATE UNPAN_LANES=${lanes})
  target_compile_options(unpan_${name} PRIVATE -ffp-contract=fast -fno-math-errno ${ARGN})
  list(APPEND UNPAN_CORE_OBJECTS $<TARGET_OBJECTS:unpan_${name}>)
endmacro()

include(CheckSymbolExists)
check_symbol_exists(__x86_64__ "" UNPAN_X86_64)
add_kernels(baseline 4)
if(UNPAN_X86_64)
  add_kernels(avx2 8 -mavx2 -mfma)
  add_kernels(avx512 16 -mavx512f -mavx512dq -mavx512vl -mfma)
endif()
