#pragma once

#include <string>

#include "formats/input/xml.hpp"

// The labels of PNML objects, in the spellings of the standard and of the editors.
namespace pidmc::pnml {

using xml::Node;

/// The name that an editor shows for `node`; may be empty.
std::string displayName(Node node);

class Labels {
 public:
  explicit Labels(input::Reporter& reporter) : reporter_(reporter) {}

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

  Value priority(Node transition) const;
  /// The weight as written; empty for the default.
  Text weight(Node arc) const;
  /// The arc's type in lower case; empty for a normal arc.
  std::string arcType(Node arc) const;

 private:
  std::string content(Node label) const;
  void screen(Node object, std::string_view understood) const;
  void screenTool(Node tool) const;
  void refuse(Node element) const;

  input::Reporter& reporter_;
};

}  // namespace pidmc::pnml
