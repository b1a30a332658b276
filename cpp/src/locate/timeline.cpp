#include "locate/timeline.hpp"

#include <algorithm>

#include "dsp/framing.hpp"
#include "locate/salience.hpp"
#include "simd/isa.hpp"

namespace unpan {
namespace {

using kernels::kSalienceColumns;
using kernels::kSalienceMargin;

constexpr size_t kFirstColumn = kColumnsPerPan - kSalienceMargin;  // of the circle
constexpr int kPurestLevel = 7;  // within a frame, a source that moves is seldom purer
constexpr size_t kPureLevels = kPurestLevel - kFirstPureLevel + 1;
constexpr float kFloor = 0.003F;  // of a frame's votes
constexpr float kSalienceUnit = 10;
constexpr float kTrust[kLevels] = {0, 0, 9, 27, 81, 243, 729, 2187, 6561, 6561, 6561};

}  // namespace

Timeline::Timeline(int rate, size_t row_hops, size_t most_rows)
    : rate_(rate),
      hop_(default_fft_size(rate) / 2),
      row_hops_(row_hops),
      most_rows_(most_rows),
      votes_(kBands * kPureLevels * kColumns) {}

void Timeline::count(size_t band, const kernels::Votes& votes, size_t begin, size_t end,
                     const float* emphasis) {
  float* counts = &votes_[band * kPureLevels * kColumns];
  float total = 0;
  for (size_t bin = begin; bin < end; ++bin) {
    const float weight = emphasis[bin] * votes.weight[bin];
    total += weight;
    if (votes.cell[bin] < kFirstPureLevel * kColumns) continue;
    const int level = votes.cell[bin] / kColumns, column = votes.cell[bin] % kColumns;
    counts[(std::min(level, kPurestLevel) - kFirstPureLevel) * kColumns + column] += weight;
    weight_[column] += kTrust[level] * weight;
    moment_[column] += kTrust[level] * weight * votes.offset[bin];
  }
  total_ += total;
}

void Timeline::end_frame(size_t centre, float hops) {
  Row& row = row_at(centre);
  if (total_ == 0) return;
  std::array<float, kSalienceColumns + 2 * kSalienceMargin> heights{};
  simd::dispatch([&](auto isa) {
    for (size_t band = 0; band < kBands; ++band) {
      const Rows votes{&votes_[band * kPureLevels * kColumns + kFirstColumn], kColumns};
      kernels::add_log_votes(isa, votes, kPureLevels, kFloor * total_, &heights[kSalienceMargin]);
    }
    kernels::add_prominence(isa, &heights[kSalienceMargin], hops / kSalienceUnit,
                            row.salience.data());
  });
  const float scale = hops / total_;
  for (size_t column = 0; column < kSalienceColumns; ++column) {
    row.weight[column] += scale * weight_[kFirstColumn + column];
    row.moment[column] += scale * moment_[kFirstColumn + column];
  }
  std::fill(votes_.begin(), votes_.end(), 0.0F);
  weight_ = moment_ = {};
  total_ = 0;
}

Timeline::Row& Timeline::row_at(size_t sample) {
  while (sample / (row_hops_ * hop_) >= most_rows_) {
    rows_.resize(most_rows_);
    for (size_t at = 0; at < most_rows_ / 2; ++at) {
      const Row &first = rows_[2 * at], &second = rows_[2 * at + 1];
      for (const auto part : {&Row::salience, &Row::weight, &Row::moment}) {
        for (size_t k = 0; k < kSalienceColumns; ++k)
          (rows_[at].*part)[k] = (first.*part)[k] + (second.*part)[k];
      }
    }
    rows_.resize(most_rows_ / 2);
    row_hops_ *= 2;
  }
  const size_t index = sample / (row_hops_ * hop_);
  if (index >= rows_.size()) rows_.resize(index + 1);
  return rows_[index];
}

}  // namespace unpan
