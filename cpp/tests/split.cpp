// Splitting by kind, through the C interface.
#include <cstring>
#include <string>

#include "../src/weights/checksum.hpp"
#include "fixtures.hpp"
#include "harness.hpp"
#include "unpan/unpan.hpp"

using namespace harness;

namespace {

const char* const kNetworks[] = {"split-v1.weights", "split-v2.weights"};

unpan_config with_weights(const Bytes& bytes) {
  unpan_config config = unpan::default_config();
  config.weights = bytes.data();
  config.weights_size = bytes.size();
  return config;
}

// The sample of version 2 has a fifth kind.
std::vector<unsigned> karaoke(const unpan_config* config) {
  const bool five = config && std::memcmp(config->weights, "UNPANNET", 8) == 0;
  return {UNPAN_VOCALS, UNPAN_DRUMS | UNPAN_BASS | UNPAN_OTHER | (five ? 1U << 4 : 0)};
}

unpan_status split(const unpan_config* config, int rate, const Samples& audio, Samples& stems) {
  stems.assign(2 * audio.size(), NAN);
  return unpan_split(config, rate, karaoke(config).data(), 2, audio.data(), audio.size() / 2,
                     stems.data());
}

template <size_t kNetwork>
void stems_sum_to_the_input_at_every_rate() {
  const Bytes bytes = fixture(kNetworks[kNetwork]);
  const unpan_config config = with_weights(bytes);
  // 44111 Hz has the most padding, and so the longest latency.
  for (const int rate : {8000, 22050, 44099, 44111, 48000, 192000}) {
    const Samples audio = noise(2 * static_cast<size_t>(rate / 10));
    Samples stems;
    CHECK(split(&config, rate, audio, stems) == UNPAN_OK);
    for (size_t n = 0; n < audio.size(); ++n) stems[n] += stems[audio.size() + n];
    CHECK(largest_difference(stems.data(), audio.data(), audio.size()) < 1e-5);
    CHECK(static_cast<double>(unpan::Stream::split(rate, {1}, config).latency()) < 0.4 * rate);
  }
}

void a_stream_equals_the_whole() {
  constexpr size_t kLength = 3000, kBlock = 125;
  const Samples audio = noise(2 * kLength);
  Samples whole;
  CHECK(split(nullptr, 8000, audio, whole) == UNPAN_OK);
  auto stream = unpan::Stream::split(8000, karaoke(nullptr));
  Samples late(4 * (kLength + stream.latency()));
  for (size_t at = 0; at < kLength; at += kBlock) {
    CHECK(stream.process_interleaved(&audio[2 * at], kBlock, parts(late, 2, 2 * at).data()) ==
          UNPAN_OK);
  }
  CHECK(stream.flush_interleaved(parts(late, 2, 2 * kLength).data()) == UNPAN_OK);
  for (size_t j = 0; j < 2; ++j) {
    const float* streamed = parts(late, 2, 2 * stream.latency())[j];
    CHECK(largest_difference(streamed, parts(whole, 2)[j], 2 * kLength) == 0);
  }
  CHECK(unpan_stream_set_sources(stream.get(), kThree, 2) == UNPAN_ERROR_ARGUMENT);
}

void bad_arguments_are_refused() {
  const auto create = [](int rate, const std::vector<unsigned>& kinds) {
    unpan_stream* stream = nullptr;
    const auto status =
        unpan_stream_create_split(nullptr, rate, kinds.data(), kinds.size(), &stream);
    unpan_stream_destroy(stream);
    return status;
  };
  CHECK(create(8000, {UNPAN_BASS}) == UNPAN_OK);
  CHECK(create(7999, {UNPAN_BASS}) == UNPAN_ERROR_ARGUMENT);
  for (const std::vector<unsigned>& kinds :
       {std::vector<unsigned>{}, {0}, {2 * UNPAN_OTHER}, {1, 2, 4, 8, 1}}) {
    CHECK(create(8000, kinds) == UNPAN_ERROR_ARGUMENT);
  }
  Samples stems;
  CHECK(split(nullptr, 8000, {0, NAN}, stems) == UNPAN_ERROR_SAMPLE);
}

// With the checksum mended, so that the checks behind it are reached.
template <size_t kNetwork>
void any_weights_are_refused_or_give_finite_stems() {
  const Bytes good = fixture(kNetworks[kNetwork]);
  const Samples audio = noise(600), silence(2 * audio.size());
  int refused = 0, accepted = 0;
  for (size_t at = 8; at < (kNetwork ? 400 : 120); ++at) {
    Bytes bytes = good;
    bytes[at] = at % 2 ? 0x7b : 0x03;  // in a weight's high byte, nearly the largest value
    const uint32_t crc = unpan::crc32(bytes.data(), bytes.size() - 4);
    for (size_t n = 0; n < 4; ++n) bytes[bytes.size() - 4 + n] = crc >> 8 * n & 255;
    const unpan_config config = with_weights(bytes);
    Samples stems;
    if (split(&config, 8000, audio, stems) == UNPAN_OK) {
      ++accepted;
      CHECK(largest_difference(stems.data(), silence.data(), stems.size()) < 1e4);
    } else {
      ++refused;
      CHECK(std::string(unpan_last_error()).find("The weights file") == 0);
    }
  }
  CHECK(refused > 20 && accepted > 20);
}

}  // namespace

int main() {
  return run({stems_sum_to_the_input_at_every_rate<0>, stems_sum_to_the_input_at_every_rate<1>,
              a_stream_equals_the_whole, bad_arguments_are_refused,
              any_weights_are_refused_or_give_finite_stems<0>,
              any_weights_are_refused_or_give_finite_stems<1>});
}
