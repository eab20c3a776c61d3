#include "formats/input/xml.hpp"

#include <algorithm>

#include "formats/input/characters.hpp"
#include "formats/input/limits.hpp"

namespace pidmc::xml {
namespace {

void checkDepth(Node node, size_t depth, const input::Reporter& reporter) {
  if (depth > input::kMaxXmlDepth)
    reporter.fail(offset(node), "elements are nested deeper than the limit of {} levels; flatten them",
                  input::kMaxXmlDepth);
  for (const Node inner : node.children()) checkDepth(inner, depth + 1, reporter);
}

/// A character reference may stand for any number, so the text is checked for UTF-8 once more.
std::string tidied(std::string_view raw) {
  std::string result;
  for (raw = input::trimmed(raw); !raw.empty();) {
    const input::Character next = input::firstCharacter(raw);
    if (next.bytes != 0 && next.code < ' ') {
      result += ' ';
      raw.remove_prefix(std::max<size_t>(1, input::leadingSpace(raw)));
    } else {
      result += next.bytes == 0 ? "\uFFFD" : raw.substr(0, next.bytes);
      raw.remove_prefix(std::max<size_t>(1, next.bytes));
    }
  }
  return result;
}

}  // namespace

Node parse(pugi::xml_document& document, const input::Reporter& reporter) {
  const std::string_view source = reporter.text();
  const pugi::xml_parse_result result = document.load_buffer(
      source.data(), source.size(), pugi::parse_default | pugi::parse_doctype, pugi::encoding_utf8);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  if (!result)
    reporter.fail(static_cast<size_t>(result.offset),
                  "malformed XML ({}); repair the file, or save it again if it was cut short",
                  input::lowerCase(result.description()));
  for (const Node node : document.children()) {
    if (node.type() == pugi::node_doctype &&
        std::string_view(node.value()).find("<!ENTITY") != std::string::npos) {
      reporter.fail(offset(node),
                    "XML entities are not supported; write out their text and remove the DOCTYPE");
    }
  }
  const std::vector<Node> roots = elements(document);
  if (roots.size() > 1) reporter.fail(offset(roots[1]), "a second XML document starts here; split the file");
  checkDepth(document, 0, reporter);
  return document.document_element();
}

std::string_view tag(Node node) {
  const std::string_view name = node.name();
  return name.substr(name.find(':') + 1);
}

size_t offset(Node node) {
  const ptrdiff_t bracket = node.type() == pugi::node_element ? 1 : 0;
  return static_cast<size_t>(std::max<ptrdiff_t>(0, node.offset_debug() - bracket));
}

std::vector<Node> elements(Node parent, std::string_view tags) {
  std::vector<Node> result;
  for (const Node node : parent.children()) {
    if (node.type() == pugi::node_element && (tags.empty() || input::isOneOf(tag(node), tags)))
      result.push_back(node);
  }
  return result;
}

Node child(Node parent, std::string_view name) {
  return parent.find_child([&](Node node) { return tag(node) == name; });
}

std::string text(Node node) {
  std::string raw;
  for (const Node part : node.children()) raw += part.value();
  return tidied(raw);
}

std::string attribute(Node node, const char* name) { return tidied(node.attribute(name).value()); }

}  // namespace pidmc::xml
