#include <algorithm>

#include "formats/input/characters.hpp"
#include "formats/input/names.hpp"
#include "formats/pnml/graph.hpp"

namespace pidmc::pnml {
namespace {

/// A stock prefix and a number, as in "p12", "node7" and "t-922-93A69-9", or something like a UUID.
bool looksGenerated(std::string_view id) {
  const size_t letters =
      static_cast<size_t>(std::find_if_not(id.begin(), id.end(), input::isAsciiLetter) - id.begin());
  const std::string prefix = input::lowerCase(id.substr(0, letters));
  std::string_view rest = id.substr(letters);
  if (rest.starts_with('-') || rest.starts_with('_')) rest.remove_prefix(1);
  const bool stock =
      prefix.empty() || input::isOneOf(prefix, "p t n pl tr id cid place trans transition node");
  if (stock && !rest.empty() && input::isDigit(rest[0])) return true;
  constexpr size_t kUuidTail = 24;
  return id.size() >= kUuidTail &&
         id.find_first_not_of("0123456789abcdefABCDEF-", id.size() - kUuidTail) == std::string_view::npos;
}

}  // namespace

void chooseNames(std::vector<Graph::Vertex>& vertices) {
  input::UniqueNames names;
  std::unordered_map<std::string, size_t> bearers;
  std::vector<Graph::Vertex*> labelled;
  for (Graph::Vertex& vertex : vertices) {
    vertex.name = looksGenerated(vertex.id) ? displayName(vertex.element) : "";
    if (vertex.name.empty() || vertex.name == vertex.id) {
      vertex.name = names.claim(vertex.id);
    } else {
      ++bearers[vertex.name];
      labelled.push_back(&vertex);
    }
  }
  for (Graph::Vertex* vertex : labelled) {
    const bool shared = bearers[vertex->name] > 1 || names.taken(vertex->name);
    vertex->name = names.claim(shared ? vertex->name + "_" + vertex->id : vertex->name);
  }
}

}  // namespace pidmc::pnml
