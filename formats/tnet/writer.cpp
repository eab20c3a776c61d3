#include <algorithm>

#include "formats/input/build.hpp"
#include "formats/tnet/printer.hpp"
#include "formats/tnet/syntax.hpp"
#include "formats/write_net.hpp"

namespace pidmc {
namespace {

class Writer {
 public:
  Writer(const Net& net, std::ostream& out) : net_(net), out_(out), printer_(net) {}

  void write() {
    out_ << "// Converted by pidmc.\n";
    for (uint32_t i = 0; i < net_.enums.size(); ++i) {
      out_ << "type " << printer_.domain(Domain::members(i, 0)) << " = enum { " << printer_.members(i)
           << " };\n";
    }
    for (const Place& place : net_.places) writePlace(place);
    printer_.enter(net_.init);
    if (!net_.init.gives.empty()) out_ << '\n';
    writeArcs("init ", net_.init, net_.init.gives);
    for (const Transition& transition : net_.transitions) writeTransition(transition);
    for (const Transition& transition : net_.transitions) writeScheduling(transition);
    if (!net_.properties.empty()) out_ << '\n';
    for (const Property& property : net_.properties) writeProperty(property);
  }

 private:
  void writePlace(const Place& place) {
    out_ << "place " << tnetName(place.name);
    for (size_t i = 0; i < place.columns.size(); ++i)
      out_ << (i == 0 ? "(" : ", ") << printer_.domain(place.columns[i]);
    out_ << (place.columns.empty() ? ";\n" : ");\n");
  }

  std::string ranging(const Transition& transition, size_t variable) const {
    return printer_.variable(variable) + " in " + printer_.domain(transition.variables[variable].domain);
  }

  void writeArcs(std::string_view keyword, const Transition& transition, const std::vector<Arc>& arcs) {
    for (const Arc& arc : arcs) {
      out_ << keyword << printer_.pattern(arc.place, arc.arguments, arc.arguments.size());
      if (!arc.weight.isConstant(1))
        out_ << " * " << printer_.expression(arc.weight, Domain{}, tnet::kPrimaryLevel);
      for (const uint32_t loop : arc.loops) out_ << " for " << ranging(transition, loop);
      if (!arc.condition.isConstant(1))
        out_ << " if " << printer_.expression(arc.condition, Domain::boolean());
      out_ << ";\n";
    }
  }

  void writeTransition(const Transition& transition) {
    printer_.enter(transition);
    out_ << "\ntransition " << tnetName(transition.name) << " {\n";
    if (transition.priority != 0) out_ << "  priority " << transition.priority << ";\n";
    for (size_t i = 0; i < transition.variables.size(); ++i) {
      if (transition.variables[i].chosen) out_ << "  choose " << ranging(transition, i) << ";\n";
    }
    for (const uint32_t thread : transition.threads)
      out_ << "  thread " << printer_.variable(thread) << ";\n";
    writeArcs("  take ", transition, transition.takes);
    writeArcs("  read ", transition, transition.reads);
    writeArcs("  absent ", transition, transition.absents);
    for (const Spawn& spawn : transition.spawns) {
      out_ << "  spawn " << printer_.variable(spawn.child) << " from " << printer_.variable(spawn.parent)
           << ";\n";
    }
    for (const Expr& guard : transition.guards)
      out_ << "  when " << printer_.expression(guard, Domain::boolean()) << ";\n";
    for (const uint32_t place : transition.resets)
      out_ << "  reset " << tnetName(net_.places[place].name) << ";\n";
    writeArcs("  give ", transition, transition.gives);
    for (const uint32_t thread : transition.exits) out_ << "  exit " << printer_.variable(thread) << ";\n";
    out_ << "}\n";
  }

  void writeScheduling(const Transition& transition) {
    const std::string name = tnetName(transition.name);
    if (transition.fair) out_ << "fair " << name << ";\n";
    if (transition.stronglyFair) out_ << "strong fair " << name << ";\n";
    for (size_t i = 0; i < transition.yieldsTo.size(); ++i) {
      out_ << (i == 0 ? "priority " : ", ") << tnetName(net_.transitions[transition.yieldsTo[i]].name);
    }
    if (!transition.yieldsTo.empty()) out_ << " > " << name << ";\n";
  }

  void writeProperty(const Property& property) {
    for (const tnet::PropertyKeyword& keyword : tnet::kPropertyKeywords) {
      if (keyword.kind != property.kind) continue;
      printer_.enter(property);
      const Domain type = property.kind == Property::Kind::Bound ? Domain{} : Domain::boolean();
      out_ << keyword.spelling << ' ' << tnetName(property.name) << ": "
           << printer_.expression(property.formula, type) << ";\n";
      return;
    }
    writeProperty(asCtl(property));
  }

  /// The language has no word for "each is reachable" or "some is invariant".
  static Property asCtl(Property property) {
    const bool each = property.kind == Property::Kind::EachReachable;
    std::vector<Expr> parts = std::move(property.formula.operands);
    for (Expr& part : parts) {
      part = Expr::unary(each ? Op::SomePath : Op::AllPaths,
                         Expr::unary(each ? Op::Finally : Op::Globally, std::move(part)));
    }
    property.kind = Property::Kind::Ctl;
    property.formula = input::joined(each ? Op::And : Op::Or, std::move(parts), property.at);
    return property;
  }

  const Net& net_;
  std::ostream& out_;
  tnet::Printer printer_;
};

}  // namespace

void writeTnet(const Net& net, std::ostream& out) {
  if (net.dialect) throw InputError("a Promela model cannot be converted; check it as it is");
  const auto usesNewWords = [](const Property& property) {
    return !property.followed.empty() || contains(property.formula, [](const Expr& part) {
      return factsOf(part.op).has(OpFacts::kProgramOnly);
    });
  };
  if (!net.isProgram && net.fairness.empty() && net.definitions.empty() &&
      std::ranges::none_of(net.properties, usesNewWords))
    return Writer(net, out).write();
  // A program was read from this language, and its own text says it best.
  if (std::ranges::count(net.sources, "--initial", &Source::name) != 0)
    throw InputError(
        "a program is converted as it is written; change its 'init' instead of giving --initial");
  const std::string_view text = net.sources[0].text;
  size_t done = 0;
  for (const Override& replaced : net.overrides) {
    out << text.substr(done, replaced.begin - done) << replaced.text;
    done = replaced.end;
  }
  out << text.substr(done);
  for (const Fairness& fairness : net.fairness) {
    // That of --weak-fairness stands at the process itself.
    if (fairness.process != kNoIndex && fairness.at.offset == net.processes[fairness.process].at.offset)
      out << "\nfair process " << tnetName(net.processes[fairness.process].name) << ";\n";
  }
}

}  // namespace pidmc
