#pragma once

#include <map>
#include <string>

#include "formats/input/xml.hpp"
#include "formats/read.hpp"

// The labels of PNML objects, in the spellings of the standard and of the editors.
namespace pidmc::pnml {

using xml::Node;

/// The name that an editor shows for `node`; may be empty.
std::string displayName(Node node);

/// What a simple label says, in `<text>`, in `<value>` or bare.
std::string textOf(Node label);
std::optional<Value> parseCount(std::string_view text);

class Labels {
 public:
  /// Those of TAPAAL's constants under `root` that are used as counts are added to the net's.
  Labels(Node root, Net& net, input::Reporter& reporter, const ReadOptions& options);

  struct Text {
    std::string value;  ///< empty if there is no such label
    size_t offset = 0;
  };

  /// The element of label `name`, or a null node.
  Node find(Node object, std::string_view name) const;
  /// A simple label, written as an element or as an attribute.
  Text text(Node object, const char* name) const;
  Value count(const Text& text) const;
  /// The one element in the `<structure>` of a high-level label; a null node if the label is missing or
  /// empty.
  Node structure(Node object, std::string_view name) const;

  /// These three refuse all that would change the behaviour and that the reader does not look at.
  void screenPlace(Node place) const;
  void screenTransition(Node transition) const;
  void screenArc(Node arc) const;
  /// For a child of `<pnml>`, `<net>` or `<page>` that is no node, arc, page or declaration.
  void screenOther(Node element) const;

  Text initialMarking(Node place) const;
  /// The priority of each; 0 for all, whatever they are, if they are all alike.
  std::vector<Value> priorities(const std::vector<Node>& transitions) const;
  /// The weight as written; empty for the default.
  Text weight(Node arc) const;
  /// The arc's type, as arcTypeNamed() gives it.
  std::string arcType(Node arc) const;

 private:
  std::string content(Node label) const;
  void screen(Node object, std::string_view understood) const;
  Value priority(Node transition) const;
  Text agreed(const Text& first, const Text& second) const;
  void refuse(Node element) const;

  Net& net_;
  input::Reporter& reporter_;
  std::map<std::string, std::string, std::less<>> constants_;
};

}  // namespace pidmc::pnml
