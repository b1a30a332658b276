# A toolchain file, to build for 64-bit Windows on Debian and run the tests under Wine.
# It uses GCC, unless CMAKE_C_COMPILER and CMAKE_CXX_COMPILER name Clang.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)
set(CMAKE_CROSSCOMPILING_EMULATOR wine)

set(triple x86_64-w64-mingw32)
set(CMAKE_RC_COMPILER ${triple}-windres)
# Only the variant "posix" has std::mutex.
if(NOT CMAKE_CXX_COMPILER)
  set(CMAKE_C_COMPILER ${triple}-gcc-posix)
  set(CMAKE_CXX_COMPILER ${triple}-g++-posix)
elseif(CMAKE_CXX_COMPILER MATCHES clang)
  set(CMAKE_C_COMPILER_TARGET ${triple})
  set(CMAKE_CXX_COMPILER_TARGET ${triple})
  # Clang borrows GCC's C++ library, and would not find that variant's by itself.
  execute_process(COMMAND ${triple}-g++-posix -print-libgcc-file-name
                  OUTPUT_VARIABLE libgcc OUTPUT_STRIP_TRAILING_WHITESPACE)
  get_filename_component(gcc "${libgcc}" DIRECTORY)
  set(CMAKE_CXX_FLAGS_INIT "-isystem ${gcc}/include/c++ -isystem ${gcc}/include/c++/${triple}")
  foreach(kind EXE SHARED MODULE)
    set(CMAKE_${kind}_LINKER_FLAGS_INIT "-fuse-ld=lld -L${gcc} -pthread")
  endforeach()
endif()
