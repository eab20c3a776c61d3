#include "formats/pnml/declarations.hpp"

#include <algorithm>

#include "formats/input/characters.hpp"
#include "formats/input/limits.hpp"

namespace pidmc::pnml {
namespace {

using input::isOneOf;
using xml::Node;

/// Their names if these tell them apart, else their ids.
std::vector<std::string> memberNames(const std::vector<Node>& members) {
  std::vector<std::string> names;
  input::UniqueNames seen;
  bool distinct = true;
  for (const Node member : members) {
    names.push_back(xml::attribute(member, "name"));
    distinct = distinct && !names.back().empty() && seen.claim(names.back()) == names.back();
  }
  for (size_t i = 0; !distinct && i < members.size(); ++i) names[i] = xml::attribute(members[i], "id");
  return names;
}

}  // namespace

void Declarations::scan(Node element) {
  const std::string_view tag = xml::tag(element);
  if (tag == "toolspecific") return;
  input::NameIndex* index = isOneOf(tag, "namedsort partition arbitrarysort") ? &sorts_
                            : tag == "variabledecl"                           ? &variables_
                            : isOneOf(tag, "feconstant partitionelement namedoperator arbitraryoperator")
                                ? &operators_
                                : nullptr;
  if (index != nullptr) {
    const std::string id = xml::attribute(element, "id");
    if (id.empty()) reporter_.fail(xml::offset(element), "this declaration has no 'id'; add one");
    index->declare(id, declared_.size(), reporter_, xml::offset(element));
    declared_.push_back(element);
  }
  for (const Node inner : xml::elements(element)) scan(inner);
}

Node Declarations::find(const input::NameIndex& index, Node user, const char* attribute) const {
  return declared_[index.resolve(xml::attribute(user, attribute), reporter_, xml::offset(user))];
}

Node Declarations::findSort(Node user, const char* attribute) const { return find(sorts_, user, attribute); }

Node Declarations::findVariable(Node user) const { return find(variables_, user, "refvariable"); }

Node Declarations::findOperator(Node user) const {
  // TAPAAL names the dot by its sort.
  const std::string id = xml::attribute(user, "declaration");
  const auto sort = operators_.find(id) ? std::nullopt : sorts_.find(id);
  const Node dot = sort ? xml::child(declared_[*sort], "dot") : Node();
  return dot ? dot : find(operators_, user, "declaration");
}

Value Declarations::integer(Node element, const char* attribute) const {
  if (const auto value = input::parseInteger(element.attribute(attribute).value())) return *value;
  reporter_.fail(xml::offset(element), "'{}' is not a 64-bit integer here; write one", attribute);
}

Sort Declarations::sort(Node element) {
  const size_t offset = xml::offset(element);
  if (const auto known = built_.find(offset); known != built_.end()) return known->second;
  if (++nesting_ > kMaxExpressionDepth) {
    reporter_.fail(offset,
                   "this sort is defined by itself, or nested too deeply; define it from other sorts");
  }
  Sort result = build(element);
  --nesting_;
  if (xml::tag(element) != "usersort") built_[offset] = result;
  return result;
}

Sort Declarations::sortIn(Node element) {
  const std::vector<Node> inside = xml::elements(element);
  if (inside.size() == 1) return sort(inside[0]);
  reporter_.fail(xml::offset(element), "<{}> needs exactly one sort; give it one", xml::tag(element));
}

Sort Declarations::build(Node element) {
  const std::string_view tag = xml::tag(element);
  if (tag == "usersort") return sort(findSort(element, "declaration"));
  if (tag == "namedsort") return sortIn(element);
  if (tag == "productsort") return product(element);
  if (tag == "dot") return {};
  if (tag == "bool") return {Domain::boolean()};
  if (tag == "partition") return {readPartition(element)};
  if (isOneOf(tag, "cyclicenumeration finiteenumeration"))
    return {enumeration(element, element.parent(), "feconstant")};
  if (tag == "finiteintrange") {
    const Domain range = Domain::range(integer(element, "start"), integer(element, "end"));
    if (range.low > range.high) reporter_.fail(xml::offset(element), "this range is empty; raise its 'end'");
    return {range};
  }
  if (tag == "integer") return {Domain{}};
  if (tag == "natural" || tag == "positive") return {Domain::range(tag == "natural" ? 0 : 1, Domain{}.high)};
  reporter_.fail(xml::offset(element), "the sort <{}> is not supported; use the sorts of symmetric nets",
                 tag);
}

Sort Declarations::product(Node element) {
  Sort columns;
  for (const Node factor : xml::elements(element)) {
    const Sort more = sort(factor);
    columns.insert(columns.end(), more.begin(), more.end());
    if (columns.size() <= input::kMaxColumns) continue;
    reporter_.fail(xml::offset(element), "this product has more than the limit of {} parts; split it",
                   input::kMaxColumns);
  }
  return columns;
}

Domain Declarations::enumeration(Node element, Node named, std::string_view memberTag) {
  const std::vector<Node> members = xml::elements(element, memberTag);
  if (members.empty()) reporter_.fail(xml::offset(element), "this sort is empty; give it a <{}>", memberTag);
  for (size_t i = 0; i < members.size(); ++i) ordinals_[xml::offset(members[i])] = static_cast<Value>(i);
  std::string name = xml::attribute(named, "name");
  if (name.empty()) name = xml::attribute(named, "id");
  net_.enums.push_back({enumNames_.claim(name.empty() ? "Colour" : name), memberNames(members)});
  return Domain::members(static_cast<uint32_t>(net_.enums.size() - 1), members.size());
}

Domain Declarations::readPartition(Node element) {
  const std::vector<Node> inside = xml::elements(element);
  const auto written = std::find_if(inside.begin(), inside.end(),
                                    [](Node node) { return xml::tag(node) != "partitionelement"; });
  const Sort base = written == inside.end() ? Sort() : sort(*written);
  const auto refuse = [&](Node where) {
    reporter_.fail(xml::offset(where),
                   "a partition needs an enumeration or a range, and each of its constants in "
                   "exactly one <partitionelement>; correct it");
  };
  if (base.size() != 1) refuse(element);
  const std::vector<Node> classes = xml::elements(element, "partitionelement");
  size_t listed = 0;
  for (const Node part : classes) listed += xml::elements(part).size();
  if (listed != input::sizeOf(base[0])) refuse(element);

  Partition result{base[0], std::vector<Value>(listed, -1)};
  for (size_t part = 0; part < classes.size(); ++part) {
    for (const Node constant : xml::elements(classes[part])) {
      const auto [domain, value] = xml::tag(constant) == "useroperator"
                                       ? member(findOperator(constant))
                                       : std::pair(Domain{}, integer(constant, "value"));
      if (domain.kind != base[0].kind || domain.enumeration != base[0].enumeration || !base[0].holds(value))
        refuse(constant);
      Value& owner = result.classOf[static_cast<size_t>(value - base[0].low)];
      if (owner >= 0) refuse(constant);
      owner = static_cast<Value>(part);
    }
  }
  Domain domain = enumeration(element, element, "partitionelement");
  partitions_[domain.enumeration] = std::move(result);
  return domain;
}

std::pair<Domain, Value> Declarations::member(Node constant) {
  const Sort owner = sort(constant.parent());
  const auto ordinal = ordinals_.find(xml::offset(constant));
  if (ordinal != ordinals_.end()) return {owner[0], ordinal->second};
  reporter_.fail(xml::offset(constant), "this is used as a constant of an enumeration; declare it in one");
}

const Partition* Declarations::partition(const Domain& domain) const {
  const auto found = partitions_.find(domain.enumeration);
  return domain.kind == Domain::Kind::Enum && found != partitions_.end() ? &found->second : nullptr;
}

}  // namespace pidmc::pnml
