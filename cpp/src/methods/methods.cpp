#include "methods/methods.hpp"

#include "limits.hpp"

namespace unpan {
namespace {

// clang-format off
constexpr Method kMethods[] = {
    // name               make                  sums   neighbours, for delays
    {"adress",            make_adress,          false, false, "'d-adress' or 'pairwise'"},
    {"redress",           make_redress,         false, false,
     "'d-redress-cancel', 'd-redress-complex' or 'pairwise'"},
    {"sigmoid",           make_sigmoid,         false, false, "'pairwise'"},
    {"adjust",            make_adjustment,      false, false, "'pairwise'"},
    {"d-adress",          make_adress,          false, false, nullptr},
    {"d-redress-cancel",  make_redress,         false, false, nullptr},
    {"d-redress-complex", make_redress_complex, false, false, nullptr},
    {"duet",              make_duet,            false, true,  nullptr},
    {"pairwise",          make_pairwise,        true,  true,  nullptr},
    {"learned",           make_learned,         true,  true,  nullptr},
};
// clang-format on

}  // namespace

const Method& find_method(const std::string& name) {
  for (const Method& method : kMethods) {
    if (method.name == name) return method;
  }
  refuse("There is no method called '%.80s'.", name.c_str());
}

}  // namespace unpan
