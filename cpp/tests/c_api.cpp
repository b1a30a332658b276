// What the C interface does with good arguments.
#include "harness.hpp"
#include "unpan/unpan.hpp"

using namespace harness;

namespace {

constexpr size_t kLength = 2500;

void two_sources_separate_exactly() {
  const Samples audio = turns_of_noise(kThree, 2, kLength);
  Samples stems(2 * audio.size());
  CHECK(unpan_separate(nullptr, kRate, kThree, 2, audio.data(), kLength, stems.data()) == UNPAN_OK);
  Samples expected(stems.size());
  std::copy_n(audio.begin(), kLength, expected.begin());
  std::copy_n(audio.rbegin(), kLength, expected.rbegin());
  CHECK(largest_difference(stems.data(), expected.data(), stems.size()) < 1e-5);
}

void streams_equal_one_shot() {
  const Samples audio = noise(2 * kLength);
  std::mt19937 generator(1);
  for (const MethodCase& method : kMethods) {
    context = method.name;
    const unpan_config config = small_config(method.name);
    const auto sources = three_sources(method.takes_delays);
    Samples whole(3 * audio.size());
    CHECK(unpan_separate(&config, kRate, sources.data(), 3, audio.data(), kLength, whole.data()) ==
          UNPAN_OK);

    unpan::Stream stream(kRate, sources, config);
    Samples streamed((kLength + stream.latency()) * 2 * 3);
    for (size_t at = 0, length = 0; at < kLength; at += length) {
      length = std::min<size_t>(generator() % 300, kLength - at);
      CHECK(stream.process_interleaved(&audio[2 * at], length, parts(streamed, 3, 2 * at).data()) ==
            UNPAN_OK);
    }
    CHECK(stream.flush_interleaved(parts(streamed, 3, 2 * kLength).data()) == UNPAN_OK);
    for (size_t j = 0; j < 3; ++j) {
      const float* late = parts(streamed, 3, 2 * stream.latency())[j];
      CHECK(largest_difference(late, parts(whole, 3)[j], 2 * kLength) == 0);
    }
  }
}

void planar_in_place_equals_interleaved() {
  const Samples audio = noise(2 * kLength);
  unpan::Stream stream(kRate, three_sources(false), small_config());
  const size_t total = kLength + stream.latency();
  Samples interleaved(total * 6);
  stream.process_interleaved(audio.data(), kLength, parts(interleaved, 3).data());
  stream.flush_interleaved(parts(interleaved, 3, 2 * kLength).data());

  Samples planar(total * 6);
  const std::vector<float*> channels = parts(planar, 6);
  for (size_t n = 0; n < 2 * kLength; ++n) channels[n % 2][n / 2] = audio[n];
  CHECK(stream.process_planar(channels.data(), kLength, channels.data()) == UNPAN_OK);
  CHECK(stream.flush_planar(parts(planar, 6, kLength).data()) == UNPAN_OK);
  Samples rewoven(planar.size());
  for (size_t n = 0; n < rewoven.size(); ++n) {
    rewoven[n] = channels[n / (2 * total) * 2 + n % 2][n / 2 % total];
  }
  CHECK(rewoven == interleaved);
}

void sources_are_located() {
  constexpr size_t kLong = size_t{3} * kRate;
  const Samples audio = turns_of_noise(kThree, 3, kLong);
  for (const size_t count : {0, 3}) {
    unpan_located_source found[UNPAN_MAX_SOURCES];
    size_t found_count = 0;
    CHECK(unpan_locate(kRate, audio.data(), kLong, count, 0, found, &found_count) == UNPAN_OK);
    CHECK(found_count == 3);
    for (size_t j = 0; j < std::min<size_t>(found_count, 3); ++j) {
      CHECK(std::abs(found[j].source.pan - kThree[j].pan) < 0.02);
      CHECK(std::abs(found[j].share - 1.0 / 3) < 0.1);
    }
  }
}

void the_kernels_find_a_lone_source() {
  constexpr int kSteps = 10;
  constexpr size_t kColumns = 2 * kSteps + 1;
  const float left[] = {3, 4};  // magnitude 5, and 0.4 of that on the right
  const float right[] = {1.2F, 1.6F};
  const unpan_source sources[] = {{std::atan(0.4) * 4 / kPi - 1, 0}, {1, 0}};
  Samples plane(kColumns);
  Samples peaks(kColumns);
  Samples paths(2 * kColumns);
  float magnitudes[2];
  CHECK(unpan_azimuth_plane(left, right, 1, kSteps, plane.data()) == UNPAN_OK);
  CHECK(unpan_invert_nulls(plane.data(), 1, kSteps, peaks.data()) == UNPAN_OK);
  CHECK(std::abs(peaks[4] - 5) < 1e-5 && std::count(peaks.begin(), peaks.end(), 0) == kColumns - 1);
  CHECK(unpan_trajectories(sources, 2, kSteps, paths.data()) == UNPAN_OK);
  CHECK(unpan_redress_update(plane.data(), 1, kSteps, paths.data(), 2, 1000, magnitudes) ==
        UNPAN_OK);
  CHECK(std::abs(magnitudes[0] - std::hypot(5, 2)) < 0.01 && magnitudes[1] < 0.01);
  CHECK(unpan_invert_nulls(plane.data(), 1, kSteps, plane.data()) == UNPAN_OK && plane == peaks);
}

void a_longer_config_is_accepted_until_it_sets_a_new_field() {
  struct {
    unpan_config known;
    double added_later;
  } config;
  CHECK(unpan_config_init(&config.known, sizeof config) == UNPAN_OK);
  CHECK(unpan_separate(&config.known, kRate, kThree, 3, nullptr, 0, nullptr) == UNPAN_OK);
  config.added_later = 1;
  CHECK(unpan_separate(&config.known, kRate, kThree, 3, nullptr, 0, nullptr) ==
        UNPAN_ERROR_ARGUMENT);
}

// Binaries in the field were compiled against this layout.
static_assert(sizeof(void*) != 8 ||
              (offsetof(unpan_config, steps) == 48 && offsetof(unpan_config, span) == 72 &&
               offsetof(unpan_config, weights_size) == 128));
static_assert(sizeof(unpan_source) == 16 && sizeof(unpan_located_source) == 32);

}  // namespace

int main() {
  return run({two_sources_separate_exactly, streams_equal_one_shot,
              planar_in_place_equals_interleaved, sources_are_located,
              the_kernels_find_a_lone_source,
              a_longer_config_is_accepted_until_it_sets_a_new_field});
}
