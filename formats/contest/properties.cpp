#include "formats/contest/properties.hpp"

#include <algorithm>

#include "formats/input/build.hpp"
#include "formats/input/characters.hpp"
#include "formats/input/logics.hpp"
#include "formats/input/names.hpp"
#include "formats/input/xml.hpp"

namespace pidmc::contest {
namespace {

using xml::Node;

struct Operator {
  std::string_view tag;
  Op op;
  size_t operands;  ///< 0 for one or more
  bool onIntegers;
  bool givesInteger;
};

constexpr Operator kOperators[] = {
    {"negation", Op::Not, 1, false, false},
    {"conjunction", Op::And, 0, false, false},
    {"disjunction", Op::Or, 0, false, false},
    {"implication", Op::Implies, 2, false, false},
    {"all-paths", Op::AllPaths, 1, false, false},
    {"exists-path", Op::SomePath, 1, false, false},
    {"next", Op::Next, 1, false, false},
    {"finally", Op::Finally, 1, false, false},
    {"globally", Op::Globally, 1, false, false},
    {"integer-le", Op::LessEqual, 2, true, false},
    {"integer-lt", Op::Less, 2, true, false},
    {"integer-ge", Op::GreaterEqual, 2, true, false},
    {"integer-gt", Op::Greater, 2, true, false},
    {"integer-eq", Op::Equal, 2, true, false},
    {"integer-ne", Op::NotEqual, 2, true, false},
    {"integer-sum", Op::Add, 0, true, true},
    {"integer-difference", Op::Subtract, 2, true, true},
    {"integer-product", Op::Multiply, 2, true, true},
};

/// Ids come first: the name of one node may be the id of another.
template <class Object>
input::NameIndex indexByIds(const std::vector<Object>& objects, std::string_view kind) {
  input::NameIndex index(kind, "use the property file that belongs to this model");
  for (size_t i = 0; i < objects.size(); ++i)
    index.add(objects[i].id.empty() ? objects[i].name : objects[i].id, i);
  for (size_t i = 0; i < objects.size(); ++i) index.add(objects[i].name, i);
  for (size_t i = 0; i < objects.size(); ++i) index.addLabel(objects[i].label, i);
  return index;
}

class PropertyReader {
 public:
  PropertyReader(const Net& net, const input::Reporter& reporter)
      : reporter_(reporter),
        places_(indexByIds(net.places, "place")),
        transitions_(indexByIds(net.transitions, "transition")) {}

  Property read(Node element) const {
    Property property;
    property.name = xml::text(xml::child(element, "id"));
    property.at = reporter_.at(xml::offset(element));
    if (xml::tag(element) != "property" || property.name.empty() || !xml::child(element, "formula")) {
      reporter_.fail(property.at.offset, "expected a <property> with an <id> and a <formula>");
    }
    const Node formula = operands(xml::child(element, "formula"), 1)[0];
    if (xml::tag(formula) == "place-bound") {
      property.kind = Property::Kind::Bound;
      property.formula = overNodes(formula, Op::Count);
    } else {
      property.formula = expression(formula, false);
      input::checkDepth(property.formula, reporter_);
      classify(property);
    }
    return property;
  }

 private:
  /// Some formulas are both LTL and CTL, which differ on "next" in a deadlock; there the id decides.
  void classify(Property& property) const {
    Expr& formula = property.formula;
    const size_t ltl = property.name.rfind("LTL") + 1;
    const size_t ctl = property.name.rfind("CTL") + 1;
    if (ltl == ctl && input::classifyAsSafety(property)) return;
    if (input::isLtl(formula) && (ltl > ctl || !input::isCtl(formula))) {
      property.kind = Property::Kind::Ltl;
      input::unwrap(formula);
    } else if (input::isCtl(formula)) {
      property.kind = Property::Kind::Ctl;
    } else {
      reporter_.fail(property.at.offset,
                     "this formula is neither LTL nor CTL; put one <all-paths> around it, or a "
                     "path quantifier around each temporal operator");
    }
  }

  std::vector<Node> operands(Node element, size_t count) const {
    std::vector<Node> inside = xml::elements(element);
    if (count == 0 ? !inside.empty() : inside.size() == count) return inside;
    reporter_.fail(xml::offset(element), "<{}> has {} operands; give it {}", xml::tag(element), inside.size(),
                   std::max<size_t>(count, 1));
  }

  /// The sum of the Count, or the disjunction of the Enabled, of the nodes listed in `element`.
  Expr overNodes(Node element, Op op) const {
    const std::string_view kind = op == Op::Count ? "place" : "transition";
    std::vector<Expr> terms;
    for (const Node node : operands(element, 0)) {
      const size_t offset = xml::offset(node);
      if (xml::tag(node) != kind) reporter_.fail(offset, "expected a <{}>", kind);
      const uint32_t index =
          (op == Op::Count ? places_ : transitions_).resolve(xml::text(node), reporter_, offset);
      terms.push_back({op, index, {}, reporter_.at(offset)});
    }
    return input::joined(op == Op::Count ? Op::Add : Op::Or, std::move(terms),
                         reporter_.at(xml::offset(element)));
  }

  Expr expression(Node element, bool integer) const {
    const std::string_view tag = xml::tag(element);
    const Position at = reporter_.at(xml::offset(element));
    for (const Operator& known : kOperators) {
      if (known.tag != tag || known.givesInteger != integer) continue;
      std::vector<Expr> values;
      for (const Node operand : operands(element, known.operands))
        values.push_back(expression(operand, known.onIntegers));
      if (known.operands == 0) return input::joined(known.op, std::move(values), at);
      return {known.op, 0, std::move(values), at};
    }
    if (integer) {
      if (tag == "tokens-count") return overNodes(element, Op::Count);
      const auto value = input::parseInteger(xml::text(element));
      if (tag == "integer-constant" && value) return Expr::constant(*value, at);
      reporter_.fail(at.offset,
                     "expected <tokens-count>, or an <integer-constant> that holds a 64-bit integer");
    }
    if (tag == "is-fireable") return overNodes(element, Op::Enabled);
    if (tag == "true" || tag == "false") return Expr::constant(tag == "true", at);
    if (tag == "deadlock") return {Op::Deadlock, 0, {}, at};
    if (tag == "until" && xml::child(element, "before") && xml::child(element, "reach")) {
      operands(element, 2);
      Expr before = expression(operands(xml::child(element, "before"), 1)[0], false);
      return Expr::binary(Op::Until, std::move(before),
                          expression(operands(xml::child(element, "reach"), 1)[0], false), at);
    }
    reporter_.fail(at.offset,
                   "<{}> is not supported as a truth value, or is incomplete; use the elements of the "
                   "contest's reachability, LTL and CTL formulas",
                   tag);
  }

  const input::Reporter& reporter_;
  input::NameIndex places_;
  input::NameIndex transitions_;
};

}  // namespace

std::vector<Property> readProperties(Net& net) {
  const input::Reporter reporter(net);
  pugi::xml_document document;
  const Node root = xml::parse(document, reporter);
  if (xml::tag(root) != "property-set" || xml::elements(root).empty()) {
    reporter.fail(xml::offset(root),
                  "expected a <property-set> with properties; pass a property file of the "
                  "Model Checking Contest");
  }
  const PropertyReader reader(net, reporter);
  input::NameIndex names("property");
  std::vector<Property> properties;
  for (const Node element : xml::elements(root)) {
    properties.push_back(reader.read(element));
    names.declare(properties.back().name, properties.size() - 1, reporter, xml::offset(element));
  }
  return properties;
}

}  // namespace pidmc::contest
