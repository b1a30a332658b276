// Sources without delay: the skyline's prominent peaks.
#pragma once

#include <vector>

#include "locate/evidence.hpp"
#include "locate/search.hpp"
#include "locate/skyline.hpp"

namespace unpan {

class PanSearch final : public Search {
 public:
  explicit PanSearch(const Evidence& evidence);

  bool inverted() const override { return inverted_; }
  LocatedSource next(const std::vector<LocatedSource>& found) override;
  void share_energy(std::vector<LocatedSource>& sources) const override;

 private:
  void sum_columns(const Evidence& evidence);
  // Turns a pan on the recording's circle into one on the mended recording's, and back.
  double mended(double pan) const;
  double refined(double pan) const;
  double credit(double pan) const;

  Circle skyline_;
  Circle energy_{}, pure_energy_{};
  Circle weight_{}, moment_{};  // of the votes, with the purer counting for more
  bool inverted_ = false;
  std::vector<LocatedSource> peaks_;  // not given yet; the best is last
};

}  // namespace unpan
