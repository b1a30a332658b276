// A weights file of either network: named, typed arrays. docs/weights.md gives its layout.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace unpan::weights {

constexpr size_t kMaxBytes = size_t{1} << 24;

// `fault` continues a sentence whose subject is the file.
struct Error : std::invalid_argument {
  explicit Error(const std::string& fault)
      : std::invalid_argument("The weights file " + fault +
                              ": give a file that this version's training command wrote.") {}
};

// `value`, if it is one of low, low + step, ... high.
size_t within(size_t value, size_t low, size_t high, size_t step = 1);

enum class Type : uint8_t { kText, kWhole, kHalf, kFloat };
using Shape = std::vector<size_t>;

// Its type says which of the three holds its values.
struct Array {
  Type type = Type::kText;
  Shape shape;
  std::string text;
  std::vector<uint32_t> wholes;
  std::vector<float> floats;  // all finite
};

// Little-endian numbers, from bytes that may end at any point.
class Reader {
 public:
  Reader() = default;
  Reader(const unsigned char* begin, size_t size) : at_(begin), left_(size) {}

  bool finished() const { return left_ == 0; }
  uint32_t number(size_t bytes = 4);
  Array array(Type type, const Shape& shape);

 private:
  const unsigned char* at_ = nullptr;
  size_t left_ = 0;
};

// A network asks it for each of its arrays, and then calls `finish`. Every function throws Error
// unless the file is sound, whatever its bytes, which must outlive this.
class Container {
 public:
  // `network` is "learned" or "split".
  Container(const unsigned char* bytes, size_t size, const std::string& network);

  uint32_t version() const { return version_; }
  const std::map<std::string, Array>& arrays() const { return arrays_; }

  const std::string& text(const std::string& name);
  // The rows of a table of whole numbers, of which there are from 1 to `most_rows`.
  std::vector<const uint32_t*> table(const std::string& name, size_t most_rows, size_t columns);
  const std::vector<float>& floats(const std::string& name, const Shape& shape);
  // Refuses weights that were not asked for.
  void finish() const;

 private:
  const Array& find(const std::string& name) const;
  void read_arrays();

  uint32_t version_ = 0;
  std::map<std::string, Array> arrays_;
  size_t unclaimed_ = 0;  // arrays of floats
  // Version 1 has no names: its weights come in the order in which they are asked for.
  Reader rest_;
  Type unnamed_type_ = Type::kFloat;
};

}  // namespace unpan::weights
