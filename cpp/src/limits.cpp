#include "limits.hpp"

#include <cstdio>
#include <stdexcept>

namespace unpan {

void refuse(const char* message) { throw std::invalid_argument(message); }

void require_range(const char* name, double value, double low, double high) {
  if (low <= value && value <= high) return;
  char message[160];
  std::snprintf(message, sizeof message, "%s must be from %g to %g, not %g.", name, low, high,
                value);
  refuse(message);
}

}  // namespace unpan
