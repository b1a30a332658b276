// The evidence for a source at each pan and time. Its rows are bounded in number: once they are all
// used, each takes twice as long.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "kernels/timeline.hpp"
#include "locate/histograms.hpp"

namespace unpan {

class Timeline {
 public:
  // A row is at first `row_hops` hops of half a frame long.
  Timeline(int rate, size_t row_hops, size_t most_rows);

  // The votes of one frame, band by band, and then the sample at their centre and the hops that
  // they stand for.
  void count(size_t band, const kernels::Votes& votes, size_t begin, size_t end,
             const float* emphasis);
  void end_frame(size_t centre, float hops);

  size_t rows() const { return rows_.size(); }
  size_t row_hops() const { return row_hops_; }
  double hops() const { return static_cast<double>(rows() * row_hops_); }
  double seconds_at(double row) const {
    return (row + 0.5) * static_cast<double>(row_hops_ * hop_) / rate_;
  }

  // Each has kInPhaseColumns values. A clear source gathers a salience of about 1 in each hop.
  const float* salience(size_t row) const { return &rows_[row].salience[kernels::kSalienceMargin]; }
  // Of the votes, with the purer counting for more, and the same times their offset in the column.
  const float* weight(size_t row) const { return &rows_[row].weight[kernels::kSalienceMargin]; }
  const float* moment(size_t row) const { return &rows_[row].moment[kernels::kSalienceMargin]; }

 private:
  using Columns = std::array<float, kernels::kSalienceColumns>;
  struct Row {
    Columns salience{}, weight{}, moment{};
  };

  Row& row_at(size_t sample);

  int rate_;
  size_t hop_, row_hops_, most_rows_;
  std::vector<Row> rows_;

  // The frame in hand.
  std::vector<float> votes_;  // [band][level][column]
  std::array<float, kColumns> weight_{}, moment_{};
  float total_ = 0;
};

}  // namespace unpan
