#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace unpan {

// As in zlib.
inline uint32_t crc32(const unsigned char* bytes, size_t size) {
  static constexpr auto kTable = [] {
    std::array<uint32_t, 256> table{};
    for (uint32_t byte = 0; byte < table.size(); ++byte) {
      uint32_t& entry = table[byte] = byte;
      for (int bit = 0; bit < 8; ++bit) entry = entry >> 1 ^ (entry & 1 ? 0xedb88320U : 0);
    }
    return table;
  }();
  uint32_t crc = ~0U;
  for (size_t i = 0; i < size; ++i) crc = crc >> 8 ^ kTable[(crc ^ bytes[i]) & 255];
  return ~crc;
}

}  // namespace unpan
