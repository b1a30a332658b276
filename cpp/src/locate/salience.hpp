// The evidence for a source without delay, pan by pan.
//
// Chance lets a patch of several sources look pure now and then, but at any pan. A source gives
// pure patches at one pan, and the purer the closer. So each band and level of purity draws a
// histogram of pans, and their logarithms add up to a salience. A peak's prominence then tells not
// how loud it is, but by what factor it stands out, and in how many bands and levels.
#pragma once

#include <array>
#include <vector>

#include "locate/histograms.hpp"

namespace unpan {

constexpr int kFirstPureLevel = 2;  // the other sources are 18 dB down

using Circle = std::array<double, kColumns>;

Circle salience(const Histograms& histograms);

struct Peak {
  double pan;         // from -2 to 2
  double prominence;  // the least that one must descend to reach a higher peak
};

std::vector<Peak> peaks_of(const Circle& salience);

}  // namespace unpan
