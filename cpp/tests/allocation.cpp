// Processing neither allocates nor frees.
#include <cstdlib>
#include <new>

#include "harness.hpp"
#include "unpan/unpan.hpp"

using namespace harness;

namespace {

size_t heap_calls = 0;

void* counted(void* memory) {
  ++heap_calls;
  if (!memory) throw std::bad_alloc();
  return memory;
}

void release(void* memory) {
  ++heap_calls;
  std::free(memory);
}

}  // namespace

// These replace the operators for the library too, which allocates in no other way.
void* operator new(size_t size) { return counted(std::malloc(size + !size)); }
void* operator new(size_t size, std::align_val_t alignment) {
  const auto unit = static_cast<size_t>(alignment);
  return counted(std::aligned_alloc(unit, (size / unit + 1) * unit));
}
void operator delete(void* memory) noexcept { release(memory); }
void operator delete(void* memory, size_t) noexcept { release(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { release(memory); }
void operator delete(void* memory, size_t, std::align_val_t) noexcept { release(memory); }

namespace {

void check_stream(const unpan_config& config, bool delayed) {
  constexpr size_t kLength = 700;
  const Samples audio = noise(2 * kLength);
  const float* const channels[] = {audio.data(), audio.data() + kLength};
  const float not_a_number[] = {NAN, 0};
  unpan::Stream stream(kRate, three_sources(false), config);
  Samples stems(6 * std::max(kLength, stream.latency()));
  const std::vector<float*> interleaved = parts(stems, 3);
  const std::vector<float*> planar = parts(stems, 6);
  const std::vector<unpan_source> moved = three_sources(delayed);

  for (int round = 0; round < 4; ++round) {
    const size_t before = heap_calls;
    CHECK(stream.process_interleaved(audio.data(), kLength, interleaved.data()) == UNPAN_OK);
    CHECK(stream.process_planar(channels, kLength, planar.data()) == UNPAN_OK);
    CHECK(stream.process_interleaved(not_a_number, 1, interleaved.data()) == UNPAN_ERROR_SAMPLE);
    CHECK(stream.flush_planar(planar.data()) == UNPAN_OK);
    CHECK(stream.reset() == UNPAN_OK);
    CHECK(heap_calls == before);
    stream.set_sources(moved);
    CHECK(heap_calls > before);  // so the count does see the library
  }
}

void no_method_allocates() {
  for (const MethodCase& method : kMethods) {
    context = method.name;
    check_stream(small_config(method.name), method.takes_delays);
  }
}

void no_option_allocates() {
  for (const char* mask : {"binary", "wiener", "kl", "is"}) {
    context = mask;
    unpan_config config = small_config("d-redress-cancel");
    config.mask = mask;
    config.iterative = config.cancel_own = 1;
    check_stream(config, true);
  }
}

void splitting_does_not_allocate() {
  for (const int rate : {8000, 11025}) {  // off the network's grid, and on it
    const size_t at_first = heap_calls;
    auto stream = unpan::Stream::split(rate, {UNPAN_VOCALS, UNPAN_DRUMS | UNPAN_BASS});
    CHECK(heap_calls > at_first);
    const size_t length = stream.latency();
    const Samples audio = noise(2 * length);
    Samples stems(4 * length);
    const std::vector<float*> starts = parts(stems, 2);

    const size_t before = heap_calls;
    CHECK(stream.process_interleaved(audio.data(), length, starts.data()) == UNPAN_OK);
    CHECK(stream.flush_interleaved(starts.data()) == UNPAN_OK);
    CHECK(stream.reset() == UNPAN_OK);
    CHECK(heap_calls == before);
  }
}

}  // namespace

int main() { return run({no_method_allocates, no_option_allocates, splitting_does_not_allocate}); }
