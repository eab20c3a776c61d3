#include "formats/tnet/reader.hpp"

#include <fmt/core.h>

#include "formats/input/build.hpp"
#include "formats/input/characters.hpp"
#include "formats/tnet/blind_spots.hpp"
#include "formats/tnet/formula.hpp"
#include "formats/tnet/program_reader.hpp"
#include "formats/tnet/transition.hpp"
#include "formats/write_net.hpp"
#include "model/analysis.hpp"

namespace pidmc::tnet {
namespace {

using Context = Checker::Context;

/// Whether the net needs more than a net's state or a net's firing rule.
bool goesBeyondNets(const Net& net) {
  bool beyond = net.isProgram;
  const auto look = [&](const Expr& expr) {
    beyond = beyond || contains(expr, [](const Expr& part) { return !isOfPlainNets(part.op); });
  };
  forEachExpression(net.init, look);
  for (const Transition& transition : net.transitions) forEachExpression(transition, look);
  return beyond;
}

/// Says how to write what other languages start with these words.
void refuseForeignDeclaration(Lexer& lexer) {
  constexpr std::pair<std::string_view, std::string_view> kHabits[] = {
      {"int bool byte bit short pid", "a variable is declared as in 'var x: int = 0;'"},
      {"enum", "an enum is declared as in 'type Colour = enum { red, green };'"},
      {"struct record", "a record is declared as in 'type Pair = record { a: int, b: bool };'"},
      {"weak", "'fair' alone is weak fairness"}};
  for (const auto& [words, advice] : kHabits) {
    if (lexer.peek().kind == Token::Kind::Word && input::isOneOf(lexer.peek().text, words))
      lexer.expected(fmt::format("a declaration ({})", advice));
  }
}

class ModelReader {
 public:
  ModelReader(Net& net, const input::Reporter& reporter, const ReadOptions& options)
      : net_(net), reporter_(reporter), lexer_(reporter), symbols_(net) {
    for (const auto& [name, value] : options.defines) overrides_[name] = value;
  }

  void read() {
    while (lexer_.peek().kind != Token::Kind::End) {
      if (lexer_.accept("transition")) {
        transition();
      } else if (lexer_.accept("process")) {
        program_.process();
      } else if (lexer_.accept("procedure")) {
        program_.procedure();
      } else {
        declaration();
      }
    }
    program_.checkProcesses();
    for (const auto& [offset, read] : postponed_) {
      lexer_.restart(offset, Spelling::Own, nullptr);
      const Setting horizon(symbols_.horizon, offset);
      read();
    }
    net_.init.variables = init_.finishVariables();
    priorities_.apply(net_, reporter_);
    program_.finish();
    net_.isProgram = goesBeyondNets(net_);
    refuseBlindSpots(net_);
    for (Property& property : net_.properties) refuseBlindSpots(net_, property);
    const auto own = properties_.find(std::string(kAssertions));
    if (own && hasAssertions(net_)) {
      reporter_.fail(net_.properties[*own].at.offset,
                     "'assertions' is the property that no 'assert' fails; choose another name");
    }
  }

 private:
  /// What may name a process is read after all the rest, if there are any. It ends with `last`.
  void inTurnOrLater(char last, std::function<void()> read) {
    if (!hasProcesses_) return read();
    postponed_.emplace_back(static_cast<uint32_t>(lexer_.consumedUpTo()), std::move(read));
    lexer_.skipDeclaration(last);
  }

  void declaration() {
    const auto later = [&](const auto& read) {
      inTurnOrLater(';', [this, read] {
        read();
        lexer_.expect(";");
      });
    };
    if (lexer_.accept("init")) {
      if (lexer_.peek().is("{")) lexer_.expected("the first threads or tokens, as in 'init P(), Q() * 2;'");
      return later([this] { init(); });
    }
    const auto refuseFairDefinition = [&] {
      if (lexer_.peek().is("process") && lexer_.peek(1).isName() && lexer_.peek(2).is("("))
        reporter_.fail(lexer_.peek().offset,
                       "fairness is a declaration of its own; write 'process {0}(...) {{ ... }}' and then "
                       "'fair process {0};'",
                       lexer_.peek(1).text);
    };
    if (lexer_.accept("fair")) {
      refuseFairDefinition();
      return later([this] { fairness(std::nullopt); });
    }
    if (lexer_.peek().is("strong")) {
      const Position at = reporter_.at(lexer_.next().offset);
      lexer_.expect("fair");
      refuseFairDefinition();
      return later([this, at] { fairness(at); });
    }
    for (const PropertyKeyword& keyword : kPropertyKeywords) {
      if (lexer_.accept(keyword.spelling)) return later([this, kind = keyword.kind] { property(kind); });
    }
    immediateDeclaration();
    lexer_.expect(";");
  }

  void immediateDeclaration() {
    if (lexer_.accept("const")) return constant();
    if (lexer_.accept("type")) return type();
    if (lexer_.accept("place")) return places();
    if (lexer_.accept("priority")) return priority();
    if (lexer_.accept("var")) return program_.variable();
    if (lexer_.accept("def")) return program_.definition();
    refuseForeignDeclaration(lexer_);
    lexer_.expectedKeyword("a declaration",
                           "const type var def procedure process place init transition invariant reachable "
                           "bound ltl ctl fair priority");
  }

  void constant() {
    const Token name = lexer_.name("a name for the constant");
    lexer_.expect("=");
    const uint32_t begin = lexer_.peek().offset;
    Checker checker(net_, symbols_, reporter_, Context::Constant);
    checker.scope().addScratch(Domain::pid());  // Where a function has `self`.
    Typed written = checker.check(parser_.expression());
    const bool isOverridden = overrides_.contains(name.text);
    if (!written.type.isSimple()) {
      if (isOverridden)
        reporter_.fail(name.offset, "-D can replace a number, a truth value or an enum member only");
      checker.valueOf(written.expr);
      return program_.constant(name, std::move(written), checker.scope().size());
    }
    const Domain type = written.type.kind == Domain::Kind::Int ? Domain{} : written.type;
    const Value value = isOverridden ? overridden(name.text, type) : checker.valueOf(written.expr);
    symbols_.declare(name, {type, value}, reporter_);
    net_.constants.push_back({name.text, type, value});
    if (isOverridden)
      net_.overrides.push_back({begin, static_cast<uint32_t>(lexer_.consumedUpTo()), tnetValue(type, value)});
  }

  std::string tnetValue(const Domain& type, Value value) const {
    return type.kind == Domain::Kind::Enum ? tnetName(net_.show(type, value)) : net_.show(type, value);
  }

  Value overridden(const std::string& name, const Domain& type) {
    const Source source{"-D " + name, overrides_.at(name)};
    const input::Reporter reporter(source, net_);
    Lexer lexer(reporter);
    const Term term = Parser(lexer, symbols_).expression();
    lexer.expectEnd();
    const std::string spelling = input::lowerCase(term.token.text);
    const bool truth = input::isOneOf(spelling, "1 true yes on");
    if (type.kind == Domain::Kind::Bool && (truth || input::isOneOf(spelling, "0 false no off")) &&
        symbols_.find(term.token.text) == nullptr && !term.token.is("true") && !term.token.is("false")) {
      reporter.fail(0, "'{0}' is a truth value; write -D {0}={1}", name, truth);
    }
    Checker checker(net_, symbols_, reporter, Context::Constant);
    return checker.valueOf(checker.checkAs(term, type));
  }

  void type() {
    const Token name = lexer_.name("a name for the type");
    lexer_.expect("=");
    const auto declare = [&](const Domain& domain) {
      symbols_.declare(name, {domain, 0, Symbol::Kind::Type}, reporter_);
      net_.types.push_back({name.text, domain});
    };
    const Token word = lexer_.peek();
    if (word.is("symmetric") && symbols_.find(word.text) == nullptr && !lexer_.peek(1).is(";")) {
      lexer_.next();
      return declare(program_.symmetric(name));
    }
    if (!(word.is("enum") || word.is("record")) || !lexer_.peek(1).is("{"))
      return declare(constants_.domain(parser_.type()));
    lexer_.next();
    lexer_.next();
    if (word.is("record")) return declare(program_.record(name));
    const std::vector<Token> members = parser_.names("a name for the member");
    lexer_.expect("}");
    const Domain domain = Domain::members(static_cast<uint32_t>(net_.enums.size()), members.size());
    declare(domain);
    Enumeration& enumeration = net_.enums.emplace_back(Enumeration{name.text});
    for (const Token& member : members) {
      symbols_.declare(member, {domain, static_cast<Value>(enumeration.members.size())}, reporter_);
      enumeration.members.push_back(member.text);
    }
  }

  void places() {
    do {
      const Token name = lexer_.name("a name for the place");
      if (symbols_.processes.knows(name.text))
        reporter_.fail(name.offset, "there is a process '{}' already; choose another name", name.text);
      symbols_.places.declare(name.text, net_.places.size(), reporter_, name.offset);
      Place& place = net_.places.emplace_back(Place{name.text, {}, reporter_.at(name.offset)});
      if (!lexer_.accept("(")) continue;
      do {
        const Term written = parser_.type();
        const Domain& column = place.columns.emplace_back(constants_.domain(written));
        if (column.traits().hasMaps)
          reporter_.fail(written.token.offset,
                         "a token cannot hold a '[pid]' array; keep that in a variable");
        net_.isProgram = net_.isProgram || !column.isSimple();
      } while (lexer_.accept(","));
      lexer_.expect(")");
    } while (lexer_.accept(","));
  }

  void init() {
    if (lexer_.peek().kind == Token::Kind::Number && lexer_.peek(1).is("*"))
      lexer_.expected("a name (the number comes last, as in 'init P() * 3;')");
    std::vector<ArcSyntax> arcs;
    parser_.arcs(arcs);
    for (const ArcSyntax& arc : arcs) {
      const std::string& name = arc.pattern.token.text;
      const bool looksLikeThread = hasProcesses_ && net_.places.empty();
      if (symbols_.processes.knows(name) || looksLikeThread) {
        program_.addFirstThreads(arc);
      } else {
        net_.init.gives.push_back(init_.give(arc));
      }
    }
  }

  void transition() {
    const Token name = lexer_.name("a name for the transition");
    symbols_.transitions.declare(name.text, net_.transitions.size(), reporter_, name.offset);
    const size_t index = net_.transitions.size(), start = lexer_.consumedUpTo();
    net_.transitions.emplace_back().name = name.text;
    inTurnOrLater('}', [this, name, index] {
      const TransitionSyntax syntax = parser_.transitionBody();
      Transition result = TransitionChecker(net_, symbols_, reporter_, Context::Transition)
                              .check(syntax, [&](Transition& into, Checker& checker) {
                                program_.addDoBlock(*syntax.body, into, checker);
                              });
      result.name = name.text;
      result.at = reporter_.at(name.offset);
      net_.transitions[index] = std::move(result);
    });
    if (hasProcesses_ &&
        reporter_.text().substr(start, lexer_.consumedUpTo() - start).find("spawn") != std::string_view::npos)
      program_.spawnsInTransitions = true;
  }

  std::vector<uint32_t> transitionList() {
    std::vector<uint32_t> indices;
    for (const Token& name : parser_.names("a transition name")) {
      indices.push_back(symbols_.transitions.resolve(name.text, reporter_, name.offset));
    }
    return indices;
  }

  void fairness(std::optional<Position> strong) {
    const Position at = strong.value_or(reporter_.at(lexer_.peek().offset));
    if (lexer_.peek().is("process") && lexer_.peek(1).isName() &&
        !(lexer_.peek(1).is("per") && lexer_.peek(2).isName())) {
      lexer_.next();
      for (const Token& name : parser_.names("the name of a process"))
        net_.fairness.push_back(
            {strong.has_value(), symbols_.processes.resolve(name.text, reporter_, name.offset), {}, {}, at});
      return;
    }
    if (const Token& name = lexer_.peek();
        symbols_.processes.knows(name.text) && !symbols_.transitions.knows(name.text))
      reporter_.fail(name.offset, "'{0}' is a process; write 'fair process {0};'", name.text);
    const std::vector<uint32_t> transitions = transitionList();
    if (lexer_.accept("per")) return fairnessPerValue({strong.has_value(), kNoIndex, transitions, {}, at});
    for (const uint32_t index : transitions) {
      Transition& transition = net_.transitions[index];
      if (strong) {
        transition.stronglyFair = strong;
      } else {
        transition.fair = true;
      }
    }
  }

  static bool hasUnorderedNames(const Domain& type) {
    if (!type.isComposite() || !type.hasNames()) return false;
    return type.kind == Domain::Kind::Set || (type.kind == Domain::Kind::Array && type.index().hasNames()) ||
           std::ranges::any_of(type.shape->parts, hasUnorderedNames);
  }

  void fairnessPerValue(Fairness fairness) {
    const Token name = lexer_.name("a variable of these transitions");
    std::optional<Domain> type;
    for (const uint32_t index : fairness.transitions) {
      const Transition& transition = net_.transitions[index];
      const auto found = std::ranges::find_if(transition.variables, [&](const Variable& variable) {
        return variable.name == name.text && !variable.loop;
      });
      if (found == transition.variables.end() || name.text == "_")
        reporter_.fail(name.offset, "transition '{}' has no variable '{}'", transition.name, name.text);
      const auto variable = static_cast<uint32_t>(found - transition.variables.begin());
      if (std::ranges::count(transition.spawns, variable, &Spawn::child) != 0)
        reporter_.fail(name.offset,
                       "'{}' is a pid that transition '{}' creates, so it is never the same twice; name the "
                       "thread that starts it",
                       name.text, transition.name);
      if (hasUnorderedNames(found->domain))
        reporter_.fail(name.offset,
                       "fairness cannot follow a '{}', in which pids or symmetric values stand in no order; "
                       "name one of them",
                       net_.typeName(found->domain));
      constants_.requireType(found->domain, type.value_or(found->domain), name.offset);
      type = found->domain;
      fairness.variables.push_back(variable);
    }
    net_.fairness.push_back(std::move(fairness));
  }

  void priority() {
    std::vector<uint32_t> higher = transitionList();
    do {
      const size_t offset = lexer_.peek().offset;
      lexer_.expect(">");
      std::vector<uint32_t> lower = transitionList();
      priorities_.add(higher, lower, reporter_, offset);
      higher = std::move(lower);
    } while (lexer_.peek().is(">"));
  }

  void property(Property::Kind kind) {
    const Token name = lexer_.name("a name for the property");
    properties_.declare(name.text, net_.properties.size(), reporter_, name.offset);
    if (!lexer_.accept(":"))
      lexer_.expected("':' (a property starts with its name, as in 'invariant safe: x < 3;')");
    Property result{name.text, kind, {}, 0, reporter_.at(name.offset)};
    readFormulaInto(result, lexer_, net_, symbols_);
    net_.properties.push_back(std::move(result));
  }

  Net& net_;
  const input::Reporter& reporter_;
  Lexer lexer_;
  Symbols symbols_;
  Parser parser_{lexer_, symbols_};
  Checker constants_{net_, symbols_, reporter_, Context::Constant};
  TransitionChecker init_{net_, symbols_, reporter_, Context::Init};
  ProgramReader program_{net_, symbols_, lexer_, parser_, init_.checker()};
  const bool hasProcesses_ = Lexer::declaresProcess(reporter_);
  std::vector<std::pair<uint32_t, std::function<void()>>> postponed_;
  input::NameIndex properties_{"property"};
  input::PriorityOrder priorities_;
  std::unordered_map<std::string, std::string> overrides_;
};

}  // namespace

void read(Net& net, const input::Reporter& reporter, const ReadOptions& options) {
  ModelReader(net, reporter, options).read();
}

}  // namespace pidmc::tnet
