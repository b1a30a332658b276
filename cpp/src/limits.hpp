// The stated limits, and the checks that hold arguments to them. Python reads them from here.
#pragma once

#include <cstddef>

namespace unpan {

constexpr int kMinRate = 8000;
constexpr int kMaxRate = 192000;
constexpr size_t kMaxSources = 16;
constexpr size_t kMaxTalkers = 4;        // in a room
constexpr size_t kMaxWaypoints = 10000;  // in all the paths of a scene
constexpr double kMaxPathSeconds = 1e7;
constexpr size_t kMinFftSize = 16;
constexpr size_t kMaxFftSize = 65536;
constexpr size_t kMaxOverlap = 256;  // frames that cover one sample
constexpr int kMaxSteps = 10000;
constexpr int kMaxIterations = 10000;
constexpr double kMinSpan = 0.01;
constexpr double kMaxSpan = 2;
constexpr double kMinExponent = 0.01;
constexpr double kMaxExponent = 100;
constexpr double kMaxGainDb = 120;
constexpr double kMaxOffsetSeconds = 0.05;  // of one channel against the other
constexpr float kMaxSample = 1e12F;         // a bin's power must fit a float at the largest frame
constexpr double kMinDistance = 1e-3;       // closer in both pan and delay is one position
constexpr double kFramePerDelay = 8;  // a delay is a phase turn only while the frame dwarfs it

// What the public kernels take.
constexpr float kMaxBin = kMaxSample * kMaxFftSize;
constexpr float kMaxPlane = 4 * kMaxBin;
constexpr float kMaxPath = 1e6F;

// For GCC on Windows, `printf` means Microsoft's old one, which lacks %zu.
#ifdef __clang__
#define UNPAN_PRINTF printf
#else
#define UNPAN_PRINTF gnu_printf
#endif

// All throw std::invalid_argument. NaN is outside every range.
[[noreturn, gnu::format(UNPAN_PRINTF, 1, 2)]] void refuse(const char* format, ...);
void require_range(const char* name, double value, double low, double high);
inline void require(bool condition, const char* message) {
  if (!condition) refuse("%s", message);
}

}  // namespace unpan
