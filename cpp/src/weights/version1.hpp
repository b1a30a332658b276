// The headers of the version 1 files, as the arrays that a later file has in their place.
#pragma once

#include <map>
#include <string>

#include "weights/container.hpp"

namespace unpan::weights {

using Header = std::map<std::string, Array>;

Header read_learned_header(Reader& reader);
Header read_split_header(Reader& reader);

}  // namespace unpan::weights
