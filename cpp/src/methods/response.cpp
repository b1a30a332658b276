#include "methods/response.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "limits.hpp"

namespace unpan {
namespace {

constexpr double kTopPart = 0.125;  // of a response, whose level difference is continued above it

std::array<double, 3> mean_point(const Response& response, size_t begin, size_t end) {
  std::array<double, 3> mean{};
  const double scale = 1 / (kResponseUnit * static_cast<double>(end - begin));
  for (size_t at = 3 * begin; at < 3 * end; ++at) mean[at % 3] += scale * response.points[at];
  return mean;
}

}  // namespace

void check_response(const Response& response) {
  require_range("A response's bin_hz", response.bin_hz, 0.1, 1000);
  require(response.points.size() % 3 == 0 && response.bins() <= kMaxFftSize / 2 + 1,
          "A response must have three values for each of up to 32769 frequencies.");
}

void sample_response(const Response& response, double bin_hz, size_t bins, Rows out) {
  const size_t known = response.bins();
  const auto top = static_cast<size_t>((1 - kTopPart) * static_cast<double>(known));
  const std::array<double, 3> above{mean_point(response, top, known)[0], 0, 0};
  const double step = bin_hz / response.bin_hz, reach = std::max(step - 1, 0.0) / 2;
  for (size_t bin = 0; bin < bins; ++bin) {
    const double centre = static_cast<double>(bin) * step + 0.5;
    const auto begin = static_cast<size_t>(std::max(centre - reach, 0.0));
    const size_t end = std::min(static_cast<size_t>(centre + reach) + 1, known);
    const auto point = begin < end ? mean_point(response, begin, end) : above;
    const double scale =
        1 / std::max(std::hypot(point[0], point[1], point[2]) / kLongestResponse, 1.0);
    for (size_t k = 0; k < 3; ++k)
      out.data[k * out.stride + bin] = static_cast<float>(scale * point[k]);
  }
}

}  // namespace unpan
