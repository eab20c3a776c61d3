#include "formats/tnet/reader.hpp"

#include <fmt/core.h>

#include "formats/input/build.hpp"
#include "formats/input/characters.hpp"
#include "formats/tnet/formula.hpp"
#include "formats/tnet/parser.hpp"
#include "formats/tnet/transition.hpp"

namespace pidmc::tnet {
namespace {

using Context = Checker::Context;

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
      } else {
        declaration();
        lexer_.expect(";");
      }
    }
    net_.init.variables = init_.finishVariables();
    priorities_.apply(net_, reporter_);
  }

 private:
  void declaration() {
    if (lexer_.accept("const")) return constant();
    if (lexer_.accept("type")) return type();
    if (lexer_.accept("place")) return places();
    if (lexer_.accept("init")) return init();
    if (lexer_.accept("priority")) return priority();
    if (lexer_.accept("fair")) {
      for (const uint32_t index : transitionList()) net_.transitions[index].fair = true;
      return;
    }
    if (lexer_.peek().is("strong")) return strongFairness();
    for (const PropertyKeyword& keyword : kPropertyKeywords) {
      if (lexer_.accept(keyword.spelling)) return property(keyword.kind);
    }
    lexer_.expectedKeyword(
        "a declaration", "const type place init transition invariant reachable bound ltl ctl fair priority");
  }

  void constant() {
    const Token name = lexer_.name("a name for the constant");
    lexer_.expect("=");
    const Typed written = constants_.check(parser_.expression());
    const Value value = overrides_.contains(name.text) ? overridden(name.text, written.type)
                                                       : constants_.valueOf(written.expr);
    symbols_.declare(name, {written.type, value}, reporter_);
    net_.constants.push_back({name.text, written.type, value});
  }

  Value overridden(const std::string& name, const Domain& type) {
    const Source source{"-D " + name, overrides_.at(name)};
    const input::Reporter reporter(source, net_);
    Lexer lexer(reporter);
    const Term term = Parser(lexer).expression();
    lexer.expectEnd();
    const std::string spelling = input::lowerCase(term.token.text);
    const bool truth = input::isOneOf(spelling, "1 true yes on");
    if (type.kind == Domain::Kind::Bool && (truth || input::isOneOf(spelling, "0 false no off")) &&
        symbols_.find(term.token.text) == nullptr && !term.token.is("true") && !term.token.is("false")) {
      reporter.fail(0, fmt::format("'{0}' is a truth value; write -D {0}={1}", name, truth));
    }
    Checker checker(net_, symbols_, reporter, Context::Constant);
    return checker.valueOf(checker.checkAs(term, type));
  }

  void type() {
    const Token name = lexer_.name("a name for the type");
    lexer_.expect("=");
    if (!lexer_.peek().is("enum") || !lexer_.peek(1).is("{")) {
      return symbols_.declare(name, {constants_.domain(parser_.domain()), 0, true}, reporter_);
    }
    lexer_.next();
    lexer_.next();
    const std::vector<Token> members = parser_.names("a name for the member");
    lexer_.expect("}");
    const Domain domain = Domain::members(static_cast<uint32_t>(net_.enums.size()), members.size());
    symbols_.declare(name, {domain, 0, true}, reporter_);
    Enumeration& enumeration = net_.enums.emplace_back(Enumeration{name.text});
    for (const Token& member : members) {
      symbols_.declare(member, {domain, static_cast<Value>(enumeration.members.size())}, reporter_);
      enumeration.members.push_back(member.text);
    }
  }

  void places() {
    do {
      const Token name = lexer_.name("a name for the place");
      symbols_.places.declare(name.text, net_.places.size(), reporter_, name.offset);
      Place& place = net_.places.emplace_back(Place{name.text, {}, reporter_.at(name.offset)});
      if (!lexer_.accept("(")) continue;
      do {
        place.columns.push_back(constants_.domain(parser_.domain()));
      } while (lexer_.accept(","));
      lexer_.expect(")");
    } while (lexer_.accept(","));
  }

  void init() {
    std::vector<ArcSyntax> arcs;
    parser_.arcs(arcs);
    for (const ArcSyntax& arc : arcs) net_.init.gives.push_back(init_.give(arc));
  }

  void transition() {
    const Token name = lexer_.name("a name for the transition");
    symbols_.transitions.declare(name.text, net_.transitions.size(), reporter_, name.offset);
    Transition result =
        TransitionChecker(net_, symbols_, reporter_, Context::Transition).check(parser_.transitionBody());
    result.name = name.text;
    result.at = reporter_.at(name.offset);
    net_.transitions.push_back(std::move(result));
  }

  std::vector<uint32_t> transitionList() {
    std::vector<uint32_t> indices;
    for (const Token& name : parser_.names("a transition name")) {
      indices.push_back(symbols_.transitions.resolve(name.text, reporter_, name.offset));
    }
    return indices;
  }

  void strongFairness() {
    const Position at = reporter_.at(lexer_.next().offset);
    lexer_.expect("fair");
    for (const uint32_t index : transitionList()) net_.transitions[index].stronglyFair = at;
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
    lexer_.expect(":");
    Property result{name.text, kind, {}, 0, reporter_.at(name.offset)};
    readFormulaInto(result, lexer_, net_, symbols_);
    net_.properties.push_back(std::move(result));
  }

  Net& net_;
  const input::Reporter& reporter_;
  Lexer lexer_;
  Symbols symbols_;
  Parser parser_{lexer_};
  Checker constants_{net_, symbols_, reporter_, Context::Constant};
  TransitionChecker init_{net_, symbols_, reporter_, Context::Init};
  input::NameIndex properties_{"property"};
  input::PriorityOrder priorities_;
  std::unordered_map<std::string, std::string> overrides_;
};

}  // namespace

void read(Net& net, const input::Reporter& reporter, const ReadOptions& options) {
  ModelReader(net, reporter, options).read();
}

}  // namespace pidmc::tnet
