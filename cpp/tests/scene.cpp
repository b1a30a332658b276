// Scenes, through the C++ wrapper.
#include "harness.hpp"
#include "unpan/unpan.hpp"

using namespace harness;

namespace {

constexpr size_t kLength = size_t{3} * kRate;

Samples transferred(size_t late, float polarity) {
  const Samples mix = turns_of_noise(kThree, 3, kLength);
  Samples audio = mix;
  for (size_t n = 0; n < kLength; ++n) {
    audio[2 * n + 1] = n < late ? 0 : polarity * mix[2 * (n - late) + 1];
  }
  return audio;
}

double energy(const float* values, size_t count) {
  double sum = 0;
  for (size_t n = 0; n < count; ++n) sum += double{values[n]} * values[n];
  return sum;
}

void a_faulty_channel_is_found_and_undone() {
  const Samples audio = transferred(7, -1);
  const unpan::Scene scene = unpan::locate(kRate, audio.data(), kLength);
  CHECK(scene.count() == 3 && scene.offset() == 7 && scene.inverted() && scene.diffuse() == 0);
  const unpan::Stems stems = unpan::separate(scene, audio.data(), kLength);
  for (size_t j = 0; j < std::min<size_t>(scene.count(), 3); ++j) {
    CHECK(std::abs(scene.sources()[j].source.pan - kThree[j].pan) < 0.01);
    const size_t turn = 2 * kLength / 3;
    CHECK(energy(stems[j] + j * turn, turn) > 0.97 * energy(&audio[j * turn], turn));
    CHECK(energy(stems[j] + j * turn, turn) > 0.97 * energy(stems[j], 2 * kLength));
  }
}

void what_is_known_is_not_sought() {
  const Samples audio = transferred(7, -1);
  unpan::Config config = unpan::default_config();
  config.known = UNPAN_KNOWN_POLARITY;
  const unpan::Scene upright(kRate, audio.data(), kLength, 3, config);
  CHECK(upright.offset() == 7 && !upright.inverted());
  config.known = UNPAN_KNOWN_OFFSET;
  CHECK(unpan::Scene(kRate, audio.data(), kLength, 3, config).offset() == 0);
}

void given_faults_serve_given_sources() {
  const Samples audio = transferred(7, -1);
  const unpan::Scene scene(kRate, audio.data(), kLength, 3);
  std::vector<unpan::Source> sources;
  for (const unpan::LocatedSource& found : scene.sources()) sources.push_back(found.source);
  unpan::Config config = unpan::default_config();
  config.offset = 7;
  config.inverted = 1;
  const unpan::Stems given = unpan::separate(kRate, sources, audio.data(), kLength, config);
  CHECK(largest_difference(given[0], unpan::separate(scene, audio.data(), kLength)[0],
                           3 * audio.size()) == 0);
}

void a_stream_equals_the_whole_at_either_load() {
  const Samples audio = transferred(300, -1);
  const unpan::Scene scene(kRate, audio.data(), kLength);
  unpan::Config config = unpan::default_config();
  config.offset = 299.5;
  const unpan::Stems whole = unpan::separate(scene, audio.data(), kLength, config);
  for (const int even : {0, 1}) {
    config.even_load = even;
    unpan::Stream stream(scene, config);
    CHECK(stream.latency() == size_t{1024} + 512 * even + 2 * 300 + 56);
    Samples late(scene.count() * 2 * (kLength + stream.latency()));
    for (size_t at = 0; at < kLength; at += 100) {
      stream.process_interleaved(&audio[2 * at], 100, parts(late, scene.count(), 2 * at).data());
    }
    stream.flush_interleaved(parts(late, scene.count(), 2 * kLength).data());
    for (size_t j = 0; j < scene.count(); ++j) {
      const float* stem = parts(late, scene.count(), 2 * stream.latency())[j];
      CHECK(largest_difference(stem, whole[j], audio.size()) == 0);
    }
  }
}

void a_path_is_followed_and_found() {
  const Samples one = noise(kLength, 1), other = noise(kLength, 2);
  Samples audio, moving;
  for (size_t n = 0; n < kLength; ++n) {
    const double angle = (1.2 + 0.7 * static_cast<double>(n) / kLength) * kPi / 4;
    const bool turn = n / 2000 % 2;
    moving.push_back(turn ? 0 : static_cast<float>(std::cos(angle) * one[n]));
    moving.push_back(turn ? 0 : static_cast<float>(std::sin(angle) * one[n]));
    audio.insert(audio.end(), {moving[2 * n] + (turn ? other[n] : 0), moving[2 * n + 1]});
  }
  unpan::Scene given(kRate, {{-1, 0}, {0, 0}});
  given.set_path(1, {{0, 0.2}, {3, 0.9}});
  CHECK(largest_difference(unpan::separate(given, audio.data(), kLength)[1], moving.data(),
                           moving.size()) < 0.01);
  const unpan::Config redress = small_config("redress");
  CHECK(unpan_separate_scene(&redress, given.get(), nullptr, 0, nullptr) == UNPAN_ERROR_ARGUMENT);
  CHECK(std::strstr(unpan_last_error(), "'redress' cannot follow"));
  const unpan::Waypoint backwards[] = {{2, 0}, {1, 0}};
  CHECK(unpan_scene_set_path(const_cast<unpan_scene*>(given.get()), 1, backwards, 2) ==
        UNPAN_ERROR_ARGUMENT);

  unpan::Config config = unpan::default_config();
  config.moving = 1;
  const unpan::Scene found(kRate, audio.data(), kLength, 2, config);
  const std::vector<unpan::Waypoint> path = found.path(1);
  CHECK(found.path(0).empty() && path.size() > 1);
  CHECK(!path.empty() && std::abs(path.front().pan - 0.2) < 0.05 &&
        std::abs(path.back().pan - 0.9) < 0.05);
}

void a_room_is_fitted_and_its_responses_carry_over() {
  const Samples audio = talkers_in_turn(kLength);
  unpan::Config config = unpan::default_config();
  config.room = 1;
  const unpan::Scene room(kRate, audio.data(), kLength, 2, config);
  const unpan::Stems stems = unpan::separate(room, audio.data(), kLength);
  CHECK(room.count() == 2 && room.response(0).points.size() == size_t{3} * 2048);
  CHECK(energy(stems[0], kLength) > 20 * energy(stems[1], kLength));
  CHECK(energy(stems[1] + kLength, kLength) > 20 * energy(stems[0] + kLength, kLength));

  unpan::Scene copy(kRate, {{-1, 0}, {1, 0}});
  copy.set_response(0, room.response(0));
  Samples out(4 * kLength);
  CHECK(unpan_separate_scene(nullptr, copy.get(), audio.data(), kLength, out.data()) ==
        UNPAN_ERROR_ARGUMENT);
  copy.set_response(1, room.response(1));
  CHECK(largest_difference(unpan::separate(copy, audio.data(), kLength)[0], stems[0], out.size()) ==
        0);
  CHECK(unpan::Stream(room).latency() == 4096);
}

void one_position_and_silence_come_back_whole() {
  for (const Samples& audio : {turns_of_noise(kThree, 1, kLength), Samples(2 * kLength)}) {
    const unpan::Scene scene(kRate, audio.data(), kLength);
    CHECK(scene.count() == 1);
    CHECK(largest_difference(unpan::separate(scene, audio.data(), kLength)[0], audio.data(),
                             audio.size()) == 0);
  }
  CHECK(unpan::Scene(kRate, nullptr, 0, 4).count() == 4);
}

void a_whole_recording_splits() {
  const Samples audio = noise(8000);
  const unpan::Stems stems = unpan::split(
      kRate, {UNPAN_VOCALS, UNPAN_DRUMS | UNPAN_BASS | UNPAN_OTHER}, audio.data(), 4000);
  Samples sum(audio.size());
  for (size_t n = 0; n < sum.size(); ++n) sum[n] = stems[0][n] + stems[1][n];
  CHECK(stems.count() == 2 && largest_difference(sum.data(), audio.data(), sum.size()) < 1e-4);
}

void bad_arguments_are_named() {
  const auto refused = [](unpan_status status, const char* cause) {
    return status == UNPAN_ERROR_ARGUMENT && std::strstr(unpan_last_error(), cause);
  };
  Samples audio = noise(200);
  unpan_scene* scene = nullptr;
  unpan::Config config = unpan::default_config();
  CHECK(refused(unpan_scene_create(nullptr, kRate, audio.data(), 100, 17, &scene), "count"));
  CHECK(refused(unpan_scene_create(nullptr, 7, audio.data(), 100, 0, &scene), "rate"));
  CHECK(refused(unpan_scene_create(nullptr, kRate, nullptr, 100, 0, &scene), "input"));
  CHECK(refused(unpan_scene_create(nullptr, kRate, audio.data(), 100, 0, nullptr), "scene"));
  CHECK(refused(unpan_separate_scene(nullptr, nullptr, audio.data(), 100, audio.data()), "scene"));
  for (const double offset : {double{NAN}, 900.0}) {
    config.offset = offset;
    CHECK(refused(unpan_scene_create(&config, kRate, audio.data(), 100, 0, &scene), "offset"));
    CHECK(refused(unpan_separate(&config, kRate, kThree, 3, nullptr, 0, nullptr), "offset"));
  }
  config.offset = 1;
  unpan_mixer* mixer = nullptr;
  CHECK(refused(unpan_mixer_create(&config, kRate, &mixer), "offset"));
  unpan_located_source source;
  CHECK(refused(unpan_scene_source(unpan::Scene(kRate, nullptr, 0).get(), 1, &source), "stem"));
  audio[5] = NAN;
  CHECK(unpan_scene_create(nullptr, kRate, audio.data(), 100, 0, &scene) == UNPAN_ERROR_SAMPLE);
  CHECK(scene == nullptr && unpan_scene_count(nullptr) == 0);
}

void a_config_of_the_first_release_has_no_faults() {
  unpan::Config config = unpan::default_config();
  config.struct_size = offsetof(unpan_config, offset);
  config.offset = NAN;  // beyond what its caller knows of
  CHECK(unpan_separate(&config, kRate, kThree, 3, nullptr, 0, nullptr) == UNPAN_OK);
}

}  // namespace

int main() {
  return run({a_faulty_channel_is_found_and_undone, what_is_known_is_not_sought,
              given_faults_serve_given_sources, a_stream_equals_the_whole_at_either_load,
              a_path_is_followed_and_found, a_room_is_fitted_and_its_responses_carry_over,
              one_position_and_silence_come_back_whole, a_whole_recording_splits,
              bad_arguments_are_named, a_config_of_the_first_release_has_no_faults});
}
