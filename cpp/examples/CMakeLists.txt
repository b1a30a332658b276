# Builds against an installed unpan:
#   cmake -S cpp/examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
cmake_minimum_required(VERSION 3.18...4.0)
project(unpan_examples LANGUAGES C CXX)

find_package(unpan 1 REQUIRED)

add_executable(unpan_filter filter.c)
set_target_properties(unpan_filter PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_link_libraries(unpan_filter PRIVATE unpan::unpan)

add_executable(unpan_tones tones.cpp)
target_link_libraries(unpan_tones PRIVATE unpan::unpan)
