// Sources with delays: the highest peak of the delay map, then the highest once that is taken out.
#pragma once

#include <optional>
#include <vector>

#include "locate/delay_map.hpp"
#include "locate/histograms.hpp"
#include "locate/search.hpp"

namespace unpan {

class DelaySearch final : public Search {
 public:
  DelaySearch(const Histograms& histograms, Polarity polarity)
      : histograms_(histograms), map_(histograms, polarity) {}

  bool inverted() const override { return map_.inverted(); }
  LocatedSource next(const std::vector<LocatedSource>& found) override;
  void share_energy(std::vector<LocatedSource>& sources) const override;

 private:
  struct Cell {
    int column, step;
  };

  std::optional<Cell> highest_peak(const std::vector<LocatedSource>& found) const;
  bool is_peak(Cell cell) const;
  bool is_taken(Cell cell, const std::vector<LocatedSource>& found) const;
  bool same_delay(double one, double other) const;
  double confidence_at(Cell peak, const std::vector<LocatedSource>& found) const;
  double pan_at(Cell peak) const;
  double delay_at(Cell peak) const;
  int foot(Cell peak, int direction) const;

  const Histograms& histograms_;
  DelayMap map_;
  double first_height_ = 0;
};

}  // namespace unpan
