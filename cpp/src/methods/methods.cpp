#include "methods/methods.hpp"

#include <stdexcept>
#include <string>

namespace unpan {
namespace {

// clang-format off
constexpr Method kMethods[] = {
    // name               make                  delays rivals
    {"adress",            make_adress,          false, false},
    {"redress",           make_redress,         false, false},
    {"sigmoid",           make_sigmoid,         false, false},
    {"adjust",            make_adjustment,      false, false},
    {"d-adress",          make_adress,          true,  false},
    {"d-redress-cancel",  make_redress,         true,  false},
    {"d-redress-complex", make_redress_complex, true,  false},
    {"duet",              make_duet,            true,  true},
    {"pairwise",          make_pairwise,        true,  true},
    {"learned",           make_learned,         true,  true},
};
// clang-format on

}  // namespace

const Method& find_method(std::string_view name) {
  for (const Method& method : kMethods) {
    if (method.name == name) return method;
  }
  throw std::invalid_argument("There is no method called '" + std::string(name) + "'.");
}

}  // namespace unpan
