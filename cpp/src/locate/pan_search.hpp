// Sources without delay: the salience's prominent peaks.
#pragma once

#include <vector>

#include "locate/histograms.hpp"
#include "locate/salience.hpp"
#include "locate/search.hpp"

namespace unpan {

class PanSearch final : public Search {
 public:
  PanSearch(const Histograms& histograms, Polarity polarity);

  bool inverted() const override { return inverted_; }
  LocatedSource next(const std::vector<LocatedSource>& found) override;
  void share_energy(std::vector<LocatedSource>& sources) const override;

 private:
  void sum_columns(const Histograms& histograms);
  bool has_source_in_phase(const std::vector<Peak>& peaks) const;
  double total_energy() const;
  // Turns a pan on the recording's circle into one on the corrected recording's, and back.
  double corrected(double pan) const;
  double refined(double pan) const;
  double audibility_at(double pan) const;

  Circle salience_;
  Circle energy_{}, pure_energy_{}, very_pure_energy_{};
  Circle weight_{}, moment_{};  // of the votes, with the purer counting for more
  bool inverted_ = false;
  std::vector<LocatedSource> peaks_;  // not given yet; the best is last
};

}  // namespace unpan
