#include "weights/version1.hpp"

namespace unpan::weights {
namespace {

constexpr size_t kMaxRows = 64;  // the networks have lower limits of their own

Array text(const std::string& words) { return {Type::kText, {words.size()}, words, {}, {}}; }
Array table(size_t columns) { return {Type::kWhole, {0, columns}, {}, {}, {}}; }

void read_row(Reader& reader, Array& table) {
  ++table.shape[0];
  for (size_t n = 0; n < table.shape[1]; ++n) table.wholes.push_back(reader.number());
}

// A stage's row is followed by the number of its layers, and then their rows.
void read_stage(Reader& reader, Header& header, size_t stage, size_t layer_columns) {
  Array& layers = header["stage" + std::to_string(stage) + ".layers"] = table(layer_columns);
  read_row(reader, header["stages"]);
  for (size_t left = within(reader.number(), 1, kMaxRows); left > 0; --left) {
    read_row(reader, layers);
  }
}

}  // namespace

Header read_learned_header(Reader& reader) {
  Header header{{"network", text("learned")}, {"stages", table(2)}};
  const size_t stages = within(reader.number(), 1, kMaxRows);
  for (size_t stage = 0; stage < stages; ++stage) read_stage(reader, header, stage, 4);
  return header;
}

Header read_split_header(Reader& reader) {
  Header header{{"network", text("split")},
                {"kinds", text("vocals drums bass other")},
                {"steps", table(1)},
                {"stages", table(2)}};
  read_row(reader, header["steps"]);
  read_stage(reader, header, 0, 3);
  return header;
}

}  // namespace unpan::weights
