#include "methods/options.hpp"

#include "limits.hpp"

namespace unpan {

const std::vector<OptionSpec>& option_specs() {
  // clang-format off
  static const std::vector<OptionSpec> specs = {
      // name        default low          high            whole  choices
      {"steps",      100,    1,           kMaxSteps,      true},
      {"subspace",   20,     0,           4 * kMaxSteps,  true},
      {"iterations", 100,    1,           kMaxIterations, true},
      {"solver",     0,      0,           1,              true,  {"table", "iterative"}},
      {"cancel",     0,      0,           1,              true,  {"median", "own"}},
      {"diffuse",    0,      0,           1,              false},
      {"span",       0.2,    kMinSpan,    kMaxSpan,       false},
      {"slope",      30,     0.01,        1e6,            false},
      {"gain_db",    0,      -kMaxGainDb, kMaxGainDb,     false},
  };
  // clang-format on
  return specs;
}

const OptionSpec& find_option(const std::string& name) {
  for (const OptionSpec& spec : option_specs()) {
    if (name == spec.name) return spec;
  }
  refuse("There is no option called '%s'.", name.c_str());
}

double Options::number(const char* name) const {
  const OptionSpec& spec = find_option(name);
  const auto given = values.find(name);
  if (given == values.end()) return spec.fallback;
  require_range(name, given->second, spec.low, spec.high);
  return given->second;
}

const std::string& Options::choice(const char* name) const {
  return find_option(name).choices[static_cast<size_t>(whole(name))];
}

}  // namespace unpan
