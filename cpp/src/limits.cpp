#include "limits.hpp"

#include <cstdarg>
#include <cstdio>
#include <stdexcept>

namespace unpan {

void refuse(const char* format, ...) {
  char message[256];
  va_list values;
  va_start(values, format);
  std::vsnprintf(message, sizeof message, format, values);
  va_end(values);
  throw std::invalid_argument(message);
}

void require_range(const char* name, double value, double low, double high) {
  if (low <= value && value <= high) return;
  refuse("%s must be from %g to %g, not %g.", name, low, high, value);
}

}  // namespace unpan
