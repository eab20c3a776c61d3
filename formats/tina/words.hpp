#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "model/expression.hpp"

// Names and numbers, which all of TINA's formats write alike.
namespace pidmc::tina {

/// The length of the name without braces that `text` starts with.
size_t leadingName(std::string_view text);

/// Puts what is in the braces that `text` starts with into `name`, and returns their length: 0 if they never
/// close.
size_t readBraces(std::string_view text, std::string& name);

/// A count such as 2 or 4K.
std::optional<Value> parseCount(std::string_view word);

}  // namespace pidmc::tina
