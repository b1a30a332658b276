// What the C interface does with bad arguments.
#include <cstdint>
#include <string>

#include "harness.hpp"
#include "unpan/unpan.hpp"

using namespace harness;

namespace {

bool refused(unpan_status status, const char* cause = "") {
  return status == UNPAN_ERROR_ARGUMENT && std::strstr(unpan_last_error(), cause);
}

unpan_status create(const unpan_config& config, const unpan_source* sources = kThree,
                    size_t count = 3, int rate = kRate) {
  unpan_stream* stream = nullptr;
  const unpan_status status = unpan_stream_create(&config, rate, sources, count, &stream);
  CHECK((status == UNPAN_OK) == (stream != nullptr));
  unpan_stream_destroy(stream);
  return status;
}

template <class Field, class Value>
unpan_status create_with(const char* method, Field unpan_config::*field, Value value) {
  unpan_config config = small_config(method);
  config.*field = value;
  return create(config);
}

void bad_settings_are_named() {
  using C = unpan_config;
  CHECK(refused(create(small_config("magic")), "magic"));
  CHECK(refused(create(small_config(nullptr)), "method"));
  CHECK(refused(create_with("pairwise", &C::struct_size, size_t{0}), "unpan_config_init"));
  CHECK(refused(create_with("pairwise", &C::fft_size, size_t{1000}), "power of two"));
  CHECK(refused(create_with("pairwise", &C::fft_size, SIZE_MAX), "fft_size"));
  CHECK(refused(create_with("pairwise", &C::hop, size_t{256}), "reconstruct"));
  CHECK(refused(create_with("pairwise", &C::hop, SIZE_MAX), "hop"));
  CHECK(refused(create_with("pairwise", &C::window, "square"), "window"));
  CHECK(refused(create_with("pairwise", &C::mask, "soft"), "mask"));
  CHECK(refused(create_with("pairwise", &C::high_hz, -1.0), "band"));
  CHECK(refused(create_with("adress", &C::steps, 0), "steps"));
  CHECK(refused(create_with("redress", &C::iterations, INT32_MAX), "iterations"));
  CHECK(refused(create_with("learned", &C::weights_size, size_t{10}), "weights"));
  for (double C::*field :
       {&C::span, &C::slope, &C::gain_db, &C::mask_exponent, &C::low_hz, &C::high_hz}) {
    CHECK(refused(create_with("pairwise", field, NAN), "NaN"));
  }
}

void bad_sources_are_named() {
  const unpan_config config = small_config();
  const auto pair = [&](unpan_source second, const char* method = "pairwise") {
    const unpan_source sources[] = {{0, 0}, second};
    return create(small_config(method), sources, 2);
  };
  CHECK(refused(pair({NAN, 0}), "pan"));
  CHECK(refused(pair({1.5, 0}), "pan"));
  CHECK(refused(pair({0.5, NAN}), "delay"));
  CHECK(refused(pair({0.5, 33}), "delay"));
  CHECK(refused(pair({0, 0}), "share a position"));
  CHECK(refused(pair({0.5, 1}, "redress"), "ignores delays"));
  CHECK(refused(create(config, nullptr), "null"));
  CHECK(refused(create(config, kThree, 0), "number of sources"));
  CHECK(refused(create(config, kThree, SIZE_MAX), "number of sources"));
  CHECK(refused(create(config, kThree, 3, 0), "rate"));
}

void null_and_huge_arrays_are_refused() {
  float data[64] = {};
  unpan_located_source found[UNPAN_MAX_SOURCES];
  size_t count = 0;
  CHECK(refused(unpan_config_init(nullptr, sizeof(unpan_config))));
  CHECK(refused(unpan_stream_create(nullptr, kRate, kThree, 3, nullptr)));
  CHECK(refused(unpan_separate(nullptr, kRate, kThree, 3, nullptr, 1, data), "input"));
  CHECK(refused(unpan_separate(nullptr, kRate, kThree, 3, data, 1, nullptr), "stems"));
  CHECK(refused(unpan_separate(nullptr, kRate, kThree, 3, data, SIZE_MAX, data), "MAX_LENGTH"));
  CHECK(refused(unpan_locate(kRate, data, 1, 0, 0, nullptr, &count)));
  CHECK(refused(unpan_locate(kRate, data, 1, 17, 0, found, &count), "count"));
  CHECK(refused(unpan_locate(kRate, data, 1, 0, NAN, found, &count)));
  CHECK(refused(unpan_azimuth_plane(data, nullptr, 1, 2, data)));
  CHECK(refused(unpan_azimuth_plane(data, data, SIZE_MAX / 5 + 1, 2, data)));
  CHECK(refused(unpan_invert_nulls(data, 0, 2, data), "bins"));
  CHECK(refused(unpan_trajectories(kThree, 3, -1, data), "steps"));
  CHECK(refused(unpan_redress_update(data, 1, 2, data, 0, 10, data), "sources"));
  data[1] = NAN;
  CHECK(unpan_separate(nullptr, kRate, kThree, 3, data, 1, data + 8) == UNPAN_ERROR_SAMPLE);
  CHECK(unpan_locate(kRate, data, 1, 0, 0, found, &count) == UNPAN_ERROR_SAMPLE);
  CHECK(unpan_invert_nulls(data, 1, 2, data) == UNPAN_ERROR_SAMPLE);
}

void a_refused_block_changes_nothing() {
  constexpr size_t kLength = 1000;
  const Samples audio = noise(2 * kLength);
  Samples spoilt = audio;
  spoilt.back() = NAN;
  Samples expected(6 * kLength);
  Samples stems(6 * kLength);
  const std::vector<float*> out = parts(stems, 3);
  float* const missing[] = {out[0], nullptr, out[2]};

  unpan::Stream stream(kRate, three_sources(false), small_config());
  stream.process_interleaved(audio.data(), kLength, parts(expected, 3).data());
  stream.reset();
  CHECK(stream.process_interleaved(spoilt.data(), kLength, out.data()) == UNPAN_ERROR_SAMPLE);
  CHECK(refused(stream.process_interleaved(nullptr, kLength, out.data())));
  CHECK(refused(stream.process_interleaved(audio.data(), kLength, missing)));
  CHECK(refused(stream.process_interleaved(audio.data(), SIZE_MAX, out.data())));
  CHECK(refused(stream.process_planar(nullptr, kLength, out.data())));
  CHECK(refused(stream.flush_interleaved(nullptr)));
  CHECK(refused(unpan_stream_set_sources(stream.get(), kThree, 2), "number of sources"));
  CHECK(refused(unpan_stream_reset(nullptr)));
  CHECK(stream.process_interleaved(audio.data(), kLength, out.data()) == UNPAN_OK);
  CHECK(stems == expected);
}

void the_wrapper_throws_the_cause() {
  std::string cause;
  try {
    const unpan::Stream stream(kRate, {{2, 0}});
  } catch (const unpan::Error& error) {
    cause = error.what();
  }
  CHECK(cause == "pan must be from -1 to 1, not 2.");
}

}  // namespace

int main() {
  return run({bad_settings_are_named, bad_sources_are_named, null_and_huge_arrays_are_refused,
              a_refused_block_changes_nothing, the_wrapper_throws_the_cause});
}
