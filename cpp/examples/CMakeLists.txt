# Builds against an installed unpan:
#   cmake -S cpp/examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
cmake_minimum_required(VERSION 3.18...4.0)
project(unpan_examples LANGUAGES C CXX)

find_package(unpan 1 REQUIRED)

foreach(name filter stems)
  add_executable(unpan_${name} ${name}.c)
  set_target_properties(unpan_${name} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
  target_link_libraries(unpan_${name} PRIVATE unpan::unpan)
endforeach()

add_executable(unpan_tones tones.cpp)
set_target_properties(unpan_tones PROPERTIES CXX_STANDARD 11 CXX_EXTENSIONS OFF)
target_link_libraries(unpan_tones PRIVATE unpan::unpan)
