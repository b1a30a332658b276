#pragma once

#include <limits>
#include <map>
#include <string>
#include <vector>

namespace unpan {

// An option of one or more methods: a number within a range, or the index of a choice.
struct OptionSpec {
  const char* name;
  double fallback, low, high;
  bool whole;
  std::vector<std::string> choices = {};
};

const std::vector<OptionSpec>& option_specs();
const OptionSpec& find_option(const std::string& name);

constexpr double kDefaultNeighbourSpan = 0.7;

// All that can be chosen about the work on a frame.
struct Options {
  // A method asks for its own options, so only those are checked.
  double number(const char* name) const;
  int whole(const char* name) const { return static_cast<int>(number(name)); }
  const std::string& choice(const char* name) const;

  std::string method = "pairwise";
  std::map<std::string, double> values;  // those left out take their defaults
  std::vector<unsigned char> weights;    // empty for the built-in ones

  double neighbour_span = kDefaultNeighbourSpan;  // in pan, between a lone source's two nearest

  std::string mask;  // empty for none
  double mask_exponent = 2;

  double low_hz = 0;  // stems are silent outside this band
  double high_hz = std::numeric_limits<double>::infinity();
};

}  // namespace unpan
