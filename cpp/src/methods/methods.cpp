#include "methods/methods.hpp"

#include "limits.hpp"

namespace unpan {
namespace {

// clang-format off
constexpr Method kMethods[] = {
    // name               make                  sums   neighbours, paths, for delays
    {"adress",            make_adress,          false, false, true,  "'d-adress' or 'pairwise'"},
    {"redress",           make_redress,         false, false, false,
     "'d-redress-cancel', 'd-redress-complex' or 'pairwise'"},
    {"sigmoid",           make_sigmoid,         false, false, true,  "'pairwise'"},
    {"adjust",            make_adjustment,      false, false, true,  "'pairwise'"},
    {"d-adress",          make_adress,          false, false, true,  nullptr},
    {"d-redress-cancel",  make_redress,         false, false, false, nullptr},
    {"d-redress-complex", make_redress_complex, false, false, false, nullptr},
    {"duet",              make_duet,            false, true,  true,  nullptr},
    {"pairwise",          make_pairwise,        true,  true,  true,  nullptr},
    {"learned",           make_learned,         true,  true,  true,  nullptr},
};
// clang-format on

}  // namespace

void Method::check_suits(bool room, bool moving) const {
  if (room && name != Options().method) {
    refuse("The method '%s' goes by pan, and a room has a filter of its own: leave the method out.",
           name);
  }
  if (moving && !follows_paths) {
    refuse("The method '%s' cannot follow a source that moves: use 'pairwise' or 'learned'.", name);
  }
}

const Method& find_method(const std::string& name) {
  for (const Method& method : kMethods) {
    if (method.name == name) return method;
  }
  refuse("There is no method called '%.80s'.", name.c_str());
}

}  // namespace unpan
