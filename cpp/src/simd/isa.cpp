#include "simd/isa.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace unpan::simd {
namespace {

struct Choice {
  const char* name;
  size_t lanes;
};

#ifdef __x86_64__
bool all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

// clang-cl cannot link __builtin_cpu_supports, so the processor is asked directly.
size_t widest_lanes() {
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
  __get_cpuid(1, &eax, &ebx, &ecx, &edx);
  if (!all(ecx, bit_OSXSAVE | bit_AVX | bit_FMA)) return Baseline::kLanes;

  // The system must also save the wide registers when it switches threads.
  constexpr unsigned kYmmState = 0x06, kZmmState = 0xe6;
  unsigned saved = 0;
  __asm__ volatile("xgetbv" : "=a"(saved), "=d"(edx) : "c"(0));
  const bool listed = __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx);
  if (!listed || !all(ebx, bit_AVX2) || !all(saved, kYmmState)) return Baseline::kLanes;
  const bool avx512 =
      all(ebx, bit_AVX512F | bit_AVX512DQ | bit_AVX512VL | bit_AVX512BW) && all(saved, kZmmState);
  return avx512 ? Avx512::kLanes : Avx2::kLanes;
}

bool lists_vnni() {
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
  return __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) && all(ecx, bit_AVX512VNNI);
}
#else
size_t widest_lanes() { return Baseline::kLanes; }
bool lists_vnni() { return false; }
#endif

std::vector<Choice> supported() {
  std::vector<Choice> choices{
      {"baseline", Baseline::kLanes}, {"avx2", Avx2::kLanes}, {"avx512", Avx512::kLanes}};
  while (choices.back().lanes > widest_lanes()) choices.pop_back();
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

bool has_vnni() {
  static const bool listed = lists_vnni();
  return listed;
}

}  // namespace unpan::simd
