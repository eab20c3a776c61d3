#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "formats/input/reporter.hpp"

namespace pidmc::xml {

using Node = pugi::xml_node;

/// Parses the reporter's text into `document` and returns the root element. Entities are refused, never
/// fetched, and elements nest at most kMaxXmlDepth deep, so they may be recursed on.
Node parse(pugi::xml_document& document, const input::Reporter& reporter);

/// An element's name without its namespace prefix.
std::string_view tag(Node node);
size_t offset(Node node);

/// All, or those with one of the space-separated tags.
std::vector<Node> elements(Node parent, std::string_view tags = {});
/// The first child element with this tag, or a null node.
Node child(Node parent, std::string_view name);

/// These two drop padding, and turn the line breaks inside into spaces.
std::string text(Node node);
std::string attribute(Node node, const char* name);

}  // namespace pidmc::xml
