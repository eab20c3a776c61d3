#include "formats/promela/pitfalls.hpp"

#include <fmt/core.h>

#include "formats/input/characters.hpp"
#include "formats/input/limits.hpp"
#include "formats/promela/source_text.hpp"

namespace pidmc::promela {
namespace {

void warnAt(Net& net, Position at, std::string_view message) {
  if (net.warnings.size() >= input::kMaxWarnings) return;
  std::string warning = net.diagnostic(at, "warning", message);
  // A statement of an inline stands in each call.
  if (std::ranges::count(net.warnings, warning) == 0) net.warnings.push_back(std::move(warning));
}

/// The names in all sources, and where each first stands.
struct Mentions {
  explicit Mentions(const std::vector<Source>& sources) {
    for (uint32_t source = 0; source < sources.size(); ++source) {
      forEachLine(withoutComments(sources[source].text), [&](std::string_view line, size_t offset) {
        note(line, {source, static_cast<uint32_t>(offset)});
      });
    }
  }

  void note(std::string_view line, Position at) {
    const std::optional<Directive> directive = directiveIn(line);
    if (directive && directive->name == "define")
      defined.emplace(directive->rest.substr(0, input::leadingWord(directive->rest)), at);
    for (; !line.empty(); line.remove_prefix(std::max<size_t>(1, input::leadingWord(line)))) {
      const std::string word(line.substr(0, input::leadingWord(line)));
      all.emplace(word, at);
      if (directive && directive->name.starts_with("if")) tested.insert(word);
    }
  }

  std::map<std::string, Position> all, defined;
  std::set<std::string> tested;
};

void warnOfHidden(Net& net, const Analysis& analysis) {
  for (const uint32_t index : analysis.program.globals) {
    const Declaration& declared = analysis.program.declarations[index];
    if (declared.isHidden && !analysis.scratch.contains(index) && analysis.flows.isAssigned(index))
      warnAt(net, declared.at,
             "'" + declared.name +
                 "' is hidden, but a later step may read what an earlier one wrote, so it stays part of the "
                 "state");
  }
}

void warnOfInitialValues(Net& net, const Program& program) {
  for (const Declaration& declared : program.declarations) {
    for (const Term& value : declared.initial) {
      if (const std::optional<Value> known = constantValue(value);
          known && !rangeOf(declared.type).has(*known))
        warnAt(net, value.at,
               fmt::format("{} does not fit '{}', and is cut to {}", *known, declared.name,
                           wrapped(*known, rangeOf(declared.type))));
      value.forEachPart([&](const Term& part) {
        if (part.kind != Term::Kind::Variable || declared.proctype != kNoIndex) return;
        const Declaration& other = program.declarations[part.index()];
        if (!other.initial.empty() &&
            (other.type.kind != declared.type.kind || other.type.bits != declared.type.bits))
          warnAt(net, part.at,
                 "globals start in the order of the text; pan goes by their types, and may find '" +
                     other.name + "' still 0");
      });
    }
  }
}

void warnOfPoint(Net& net, const Analysis& analysis, uint32_t proctype, uint32_t point,
                 bool asksForProgress) {
  const Control& control = analysis.controls[proctype];
  const Node& here = control.node(point);
  if ((here.inAtomic || here.dStep != kNoIndex) &&
      ((asksForProgress && here.hasLabel("progress")) ||
       (here.hasLabel("accept") && !control.acceptsInPassing(point))))
    warnAt(net, here.at,
           "a mark inside an 'atomic' or a 'd_step' counts only while a process waits there, as in pan; "
           "label the whole of it");
  for (const Control::Option& option : control.points.at(point)) {
    const Node& statement = control.node(option.node);
    if (option.isElse && statement.kind == Is::DStep && !option.rivals.empty())
      net.noteCorrection(kThirdReading, statement.at,
                         "an 'else' at the start of a d_step waited for nothing");
    if (option.isElse && &option != &control.points.at(point).back() && statement.unless == kNoIndex &&
        (statement.kind == Is::DStep || statement.inAtomic != here.inAtomic))
      warnAt(net, statement.at,
             "as in pan, this 'else' waits only for the options before it; make it the last");
    if (analysis.program.hasPriorities && statement.kind == Node::Kind::Send &&
        analysis.mayBeRendezvous(statement))
      warnAt(net, statement.at,
             "a rendezvous has its sender's priority, and counts only if it has a partner; pan may block "
             "where there is none");
  }
}

}  // namespace

void warnOfText(Net& net, const Defines& defines, const std::vector<Token>& tokens) {
  bool definesTwoMarks = false;
  for (uint32_t source = 0; source < net.sources.size(); ++source) {
    std::vector<size_t> swallowing;
    forEachLine(withoutComments(net.sources[source].text, nullptr, &swallowing),
                [&](std::string_view line, size_t /*offset*/) {
                  definesTwoMarks |= directiveIn(line) && line.find("!!") != std::string_view::npos;
                });
    for (const size_t offset : swallowing) {
      const Position at{source, static_cast<uint32_t>(offset)};
      warnAt(net, at, "this backslash makes the next line a part of the comment");
      if (net.sources[source].text[offset + 1] != '\n')
        net.noteCorrection(kThirdReading, at, "spaces after a backslash ended a comment");
    }
  }
  for (size_t index = 1; index < tokens.size(); ++index) {
    if (!tokens[index].is("!!") ||
        (tokens[index - 1].kind != Token::Kind::Word && !tokens[index - 1].is("]")))
      continue;
    const std::string_view written =
        std::string_view(net.sources[tokens[index].at.source].text).substr(tokens[index].at.offset);
    if (written.starts_with("!!") || (definesTwoMarks && !written.starts_with('!'))) continue;
    warnAt(net, tokens[index].at,
           "a macro makes '!!' of this, a sorted send, as it does in Spin; put a space after the '!'");
    net.noteCorrection(kThirdReading, tokens[index].at, "a macro's '!' did not join the one before it");
  }
  const Mentions mentions(net.sources);
  for (const auto& [name, value] : defines) {
    if (!mentions.all.contains(name))
      warnAt(net, {}, "-D " + name + " has no effect, since the model never names it");
    if (mentions.defined.contains(name) && !mentions.tested.contains(name))
      warnAt(
          net, mentions.defined.at(name),
          fmt::format("this replaces -D {0}, as it does in Spin; put it between '#ifndef {0}' and '#endif'",
                      name));
  }
  for (const auto& [name, at] : mentions.all) {
    if ((name.starts_with("__") || input::isOneOf(name, "linux unix _LP64")) && name != "__VA_ARGS__" &&
        !mentions.defined.contains(name))
      net.noteCorrection(kThirdReading, at, "GCC's own macros were not defined");
  }
}

void warnOfProgram(Net& net, const Analysis& analysis, bool asksForProgress) {
  const Program& program = analysis.program;
  for (const auto& [at, message] : program.warnings) warnAt(net, at, message);
  warnOfHidden(net, analysis);
  warnOfInitialValues(net, program);
  for (uint32_t proctype = 0; proctype < program.proctypes.size(); ++proctype) {
    for (const auto& [point, options] : analysis.controls[proctype].points)
      warnOfPoint(net, analysis, proctype, point, asksForProgress);
  }
  program.forEachObservation([&](const Term& term) {
    if (term.kind == Term::Kind::Timeout)
      warnAt(net, term.at, "this holds wherever no process can move; pan may never let a claim see that");
  });
  const bool hasClaim = asksForProgress || !program.claims.empty() || !program.formulas.empty();
  if (const std::optional<Position> at = program.find(Term::Kind::ProcessCount); at && hasClaim)
    warnAt(net, *at, "this counts the model's processes alone; while pan checks a claim, it counts that too");
}

}  // namespace pidmc::promela
