// The sample files in tests/fixtures.
#pragma once

#include <cstdlib>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

namespace harness {

using Bytes = std::vector<unsigned char>;

inline Bytes fixture(const std::string& name) {
  std::ifstream file(FIXTURES "/" + name, std::ios::binary);
  if (!file) std::abort();
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace harness
