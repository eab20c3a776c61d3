#pragma once

#include <string>

namespace pidmc::promela {

struct Expansion {
  std::string text;        ///< with `#line N` where a line is not the one after the last
  std::string complaints;  ///< lines like `<stdin>:N: error: ...`
  bool finished = false;   ///< it kept to its limits on time and size
};

/// Gives a text without `#include`s to mcpp. That library has global state and no limits, so it runs in a
/// process of its own. Throws InputError if there can be none.
Expansion expandMacros(const std::string& text);

}  // namespace pidmc::promela
