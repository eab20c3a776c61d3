#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "formats/input/reporter.hpp"

// Names and numbers, which all of TINA's formats write alike.
namespace pidmc::tina {

/// The length of the name without braces that `text` starts with.
size_t leadingName(std::string_view text);

/// A name or a field, and where it starts.
struct Name {
  std::string text;
  size_t offset = 0;
};

/// Puts what is in the braces at `offset` into `name`, and returns their length.
size_t readBraces(const input::Reporter& reporter, size_t offset, std::string& name);

/// Appends a place or a transition.
template <class Node>
Node& addNode(std::vector<Node>& nodes, const Name& name, const input::Reporter& reporter) {
  if (name.text.empty()) reporter.fail(name.offset, "a name cannot be empty; write one in the braces");
  Node& node = nodes.emplace_back();
  node.name = name.text;
  node.at = reporter.at(name.offset);
  return node;
}

/// A count such as 2 or 4K.
std::optional<Value> parseCount(std::string_view word);

}  // namespace pidmc::tina
