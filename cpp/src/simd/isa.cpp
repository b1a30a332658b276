#include "simd/isa.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

namespace unpan::simd {
namespace {

struct Choice {
  const char* name;
  size_t lanes;
};

std::vector<Choice> supported() {
  std::vector<Choice> choices{{"baseline", Baseline::kLanes}};
#ifdef __x86_64__
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return choices;
  choices.push_back({"avx2", Avx2::kLanes});
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl")) {
    choices.push_back({"avx512", Avx512::kLanes});
  }
#endif
  return choices;
}

Choice choose() {
  const std::vector<Choice> choices = supported();
  const char* variable = std::getenv("UNPAN_SIMD");
  const std::string wanted = variable ? variable : "";
  if (wanted.empty()) return choices.back();
  std::string names;
  for (const Choice& choice : choices) {
    if (wanted == choice.name) return choice;
    names += std::string(names.empty() ? "" : ", ") + choice.name;
  }
  throw std::invalid_argument("UNPAN_SIMD is '" + wanted + "', but this processor offers " + names +
                              ": set it to one of those, or unset it.");
}

const Choice& active() {
  static const Choice choice = choose();
  return choice;
}

}  // namespace

size_t active_lanes() { return active().lanes; }
const char* active_name() { return active().name; }

}  // namespace unpan::simd
