#include "room/counting.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "room/direct_path.hpp"

namespace unpan::room {
namespace {

// A logistic regression on 624 simulated recordings of one to four talkers, of 6 s to a minute.
constexpr double kBias = 2.82, kPerSharedReverberation = -10.33, kPerLogNovelty = 3.16,
                 kPerDirectness = 5.05, kPerLogFrames = 1.61;

constexpr size_t kNoveltyBands = 4;
constexpr double kNoveltyHighHz = 2100;

using Vector = std::vector<double>;

double dot(const Vector& one, const Vector& other) {
  return std::inner_product(one.begin(), one.end(), other.begin(), 0.0);
}

template <class PointAt>
Vector joined(size_t begin, size_t end, PointAt point_at) {
  Vector values;
  for (size_t bin = begin; bin < end; ++bin) {
    const Point point = point_at(bin);
    values.insert(values.end(), {point.x, point.y, point.z});
  }
  return values;
}

// The highest correlation of two talkers' reverberation. From two places, it is unrelated.
double shared_reverberation(const Model& model, const std::vector<DirectPath>& paths) {
  std::vector<Vector> parts;
  double highest = -1;
  for (size_t j = 0; j < model.count(); ++j) {
    const Vector part =
        joined(model.sample().bins_below(kSpeechLowHz), model.bins(), [&](size_t bin) {
          const Point all = model.response(bin, j), direct = paths[j].at(bin);
          return Point{all.x - direct.x, all.y - direct.y, all.z - direct.z};
        });
    for (const Vector& other : parts) {
      highest = std::max(highest,
                         dot(part, other) / std::sqrt(dot(part, part) * dot(other, other) + 1e-9));
    }
    parts.push_back(part);
  }
  return highest;
}

// The squared length of what no mix of the others gives of the last, by Gram-Schmidt.
double unexplained(std::vector<Vector> vectors) {
  for (size_t i = 0; i < vectors.size(); ++i) {
    for (size_t j = i + 1; j < vectors.size(); ++j) {
      const double along = dot(vectors[i], vectors[j]) / (dot(vectors[i], vectors[i]) + 1e-9);
      for (size_t at = 0; at < vectors[j].size(); ++at) vectors[j][at] -= along * vectors[i][at];
    }
  }
  return dot(vectors.back(), vectors.back());
}

// Band by band: the least that any talker adds to the others, times how much that talker is heard.
double log_novelty(const Model& model) {
  const size_t first = model.sample().bins_below(kSpeechLowHz);
  const size_t width = (model.sample().bins_below(kNoveltyHighHz) - first) / kNoveltyBands;
  const std::vector<double> presence = model.presence();
  double sum = 0;
  for (size_t begin = first; begin < first + kNoveltyBands * width; begin += width) {
    std::vector<Vector> responses(model.count());
    for (size_t j = 0; j < model.count(); ++j) {
      responses[j] =
          joined(begin, begin + width, [&](size_t bin) { return model.response(bin, j); });
    }
    double least = 1;
    for (const double heard : presence) {
      std::rotate(responses.begin(), responses.begin() + 1, responses.end());
      least = std::min(least, heard * unexplained(responses) / static_cast<double>(width));
    }
    sum += std::log(least + 1e-9);
  }
  return sum / kNoveltyBands;
}

}  // namespace

double confidence_in_all(const Model& model) {
  std::vector<DirectPath> paths;
  double weakest = 1, strongest = 1e-9;
  for (size_t j = 0; j < model.count(); ++j) {
    const double strength = paths.emplace_back(model, j).strength();
    weakest = std::min(weakest, strength);
    strongest = std::max(strongest, strength);
  }
  const double odds = kBias + kPerSharedReverberation * shared_reverberation(model, paths) +
                      kPerLogNovelty * log_novelty(model) + kPerDirectness * weakest / strongest +
                      kPerLogFrames * std::log(static_cast<double>(model.sample().frames()));
  return 1 / (1 + std::exp(-odds));
}

}  // namespace unpan::room
