#include "weights/container.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <iterator>

#include "weights/checksum.hpp"
#include "weights/version1.hpp"

namespace unpan::weights {
namespace {

constexpr size_t kMagicSize = 8, kWord = 4;
constexpr size_t kMaxArrays = 1024, kMaxName = 64, kMaxAxes = 4;
constexpr char kWrongCount[] = "has the wrong number of weights for its layers";

struct Format {
  const char* magic;
  uint32_t version;
  // Of version 1 alone:
  Header (*read_header)(Reader&);
  Type type;
};
constexpr Format kFormats[] = {{"UNPANNET", 2, nullptr, Type::kFloat},
                               {"unpan-nn", 1, read_learned_header, Type::kFloat},
                               {"UNPANSPL", 1, read_split_header, Type::kHalf}};

void expect(bool condition, const std::string& fault) {
  if (!condition) throw Error(fault);
}

float from_half(uint32_t half) {
  const uint32_t exponent = half >> 10 & 31, fraction = half & 1023;
  if (exponent == 31) return INFINITY;
  const uint64_t units = exponent ? uint64_t{1024 + fraction} << (exponent - 1) : fraction;
  return static_cast<float>(units) * (half >> 15 ? -0x1p-24F : 0x1p-24F);
}

float from_bits(uint32_t bits) {
  float value;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

bool holds_floats(const Array& array) {
  return array.type == Type::kHalf || array.type == Type::kFloat;
}

}  // namespace

size_t within(size_t value, size_t low, size_t high, size_t step) {
  expect(low <= value && value <= high && (value - low) % step == 0,
         "describes a network outside the limits");
  return value;
}

uint32_t Reader::number(size_t bytes) {
  if (left_ < bytes) throw Error(kWrongCount);
  left_ -= bytes;
  uint32_t value = 0;
  for (size_t n = 0; n < bytes; ++n) value |= uint32_t{*at_++} << 8 * n;
  return value;
}

Array Reader::array(Type type, const Shape& shape) {
  size_t count = 1;
  for (const size_t size : shape) {
    expect(size != 0 && size <= left_ / count, kWrongCount);
    count *= size;
  }
  Array array{type, shape, {}, {}, {}};
  if (type == Type::kText) {
    while (count--) array.text.push_back(static_cast<char>(number(1)));
    expect(std::all_of(array.text.begin(), array.text.end(),
                       [](char letter) { return ' ' <= letter && letter <= '~'; }),
           "has text that is not plain ASCII");
  } else if (type == Type::kWhole) {
    while (count--) array.wholes.push_back(number());
  } else {
    array.floats.resize(count);
    for (float& value : array.floats) {
      value = type == Type::kHalf ? from_half(number(2)) : from_bits(number());
      if (!std::isfinite(value)) throw Error("has weights that are not finite");
    }
  }
  return array;
}

Container::Container(const unsigned char* bytes, size_t size, const std::string& network) {
  const std::string foreign = "does not hold unpan's weights for " + network;
  expect(size >= kMagicSize + 2 * kWord, foreign);
  const Format* format = std::find_if(std::begin(kFormats), std::end(kFormats), [&](auto& one) {
    return std::memcmp(bytes, one.magic, kMagicSize) == 0;
  });
  expect(format != std::end(kFormats), foreign);
  expect(size <= kMaxBytes, "is larger than the limit");
  rest_ = Reader(bytes + kMagicSize, size - kMagicSize - kWord);
  version_ = rest_.number();
  expect(version_ == format->version,
         "has format " + std::to_string(version_) + ", not " + std::to_string(format->version));
  expect(Reader(bytes + size - kWord, kWord).number() == crc32(bytes, size - kWord),
         "is damaged or cut short");
  if (format->read_header) {
    arrays_ = format->read_header(rest_);
    unnamed_type_ = format->type;
  } else {
    read_arrays();
  }
  expect(text("network") == network, foreign);
}

void Container::read_arrays() {
  for (size_t left = within(rest_.number(), 1, kMaxArrays); left > 0; --left) {
    const std::string name = rest_.array(Type::kText, {within(rest_.number(), 1, kMaxName)}).text;
    const auto type = static_cast<Type>(within(rest_.number(), 0, size_t(Type::kFloat)));
    Shape shape(within(rest_.number(), 1, kMaxAxes));
    for (size_t& size : shape) size = rest_.number();
    const auto [place, is_new] = arrays_.emplace(name, rest_.array(type, shape));
    expect(is_new, "has two arrays named " + name);
    unclaimed_ += holds_floats(place->second);
  }
}

const Array& Container::find(const std::string& name) const {
  const auto place = arrays_.find(name);
  expect(place != arrays_.end(), "has no array named " + name);
  return place->second;
}

const std::string& Container::text(const std::string& name) {
  expect(find(name).type == Type::kText, "has no text named " + name);
  return find(name).text;
}

std::vector<const uint32_t*> Container::table(const std::string& name, size_t most_rows,
                                              size_t columns) {
  const Array& array = find(name);
  expect(array.type == Type::kWhole && array.shape.size() == 2 && array.shape[1] == columns,
         "has no table named " + name);
  std::vector<const uint32_t*> rows(within(array.shape[0], 1, most_rows));
  for (size_t row = 0; row < rows.size(); ++row) rows[row] = &array.wholes[row * columns];
  return rows;
}

const std::vector<float>& Container::floats(const std::string& name, const Shape& shape) {
  if (version_ == 1) return (arrays_[name] = rest_.array(unnamed_type_, shape)).floats;
  const Array& array = find(name);
  expect(holds_floats(array) && array.shape == shape, kWrongCount + (", in " + name));
  --unclaimed_;
  return array.floats;
}

void Container::finish() const { expect(rest_.finished() && unclaimed_ == 0, kWrongCount); }

}  // namespace unpan::weights
