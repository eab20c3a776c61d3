#include "formats/tnet/marking.hpp"

#include <set>

#include "formats/tnet/parser.hpp"
#include "formats/tnet/transition.hpp"

namespace pidmc::tnet {
namespace {

template <class Add>
void readEntries(Net& net, Source source, const Add& add) {
  net.sources.push_back(std::move(source));
  const input::Reporter reporter(net);
  const Symbols symbols(net);
  Lexer lexer(reporter);
  lexer.restart(0, Spelling::Foreign, &symbols);
  Parser parser(lexer, symbols);
  std::set<uint32_t> counted;
  while (lexer.peek().kind != Token::Kind::End) {
    ArcSyntax entry{parser.pattern()};
    const Token& name = entry.pattern.token;
    const uint32_t place = symbols.places.resolve(name.text, reporter, name.offset);
    if (entry.pattern.operands.empty() && !counted.insert(place).second)
      reporter.fail(name.offset, "this place is given twice; keep one count");
    if (lexer.accept("==") || lexer.accept(":") || lexer.accept("*")) entry.weight = parser.expression();
    if (!lexer.accept(",") && lexer.peek().kind != Token::Kind::End)
      lexer.expected("',' (write a marking as 'p=1, q=2')");
    add(entry, place, symbols, reporter);
  }
}

}  // namespace

void replaceInitialMarking(Net& net, const std::string& text) {
  net.init.gives.clear();
  net.init.scratch = std::max(net.init.scratch, static_cast<uint32_t>(net.init.variables.size()));
  net.init.variables.clear();
  readEntries(net, {"--initial", text},
              [&](const ArcSyntax& entry, uint32_t /*place*/, const Symbols& symbols,
                  const input::Reporter& reporter) {
                TransitionChecker checker(net, symbols, reporter, Checker::Context::Init);
                net.init.gives.push_back(checker.give(entry));
                net.init.scratch =
                    std::max(net.init.scratch, static_cast<uint32_t>(checker.checker().scope().size()));
              });
}

void replaceFinalMarking(Net& net, const std::string& text) {
  net.finalMarkings = {PlaceCounts(net.places.size())};
  readEntries(
      net, {"--final", text},
      [&](const ArcSyntax& entry, uint32_t place, const Symbols& symbols, const input::Reporter& reporter) {
        const size_t offset = entry.pattern.token.offset;
        if (!entry.pattern.operands.empty())
          reporter.fail(offset, "a final marking counts all the tokens of a place; remove the arguments");
        const Checker checker(net, symbols, reporter, Checker::Context::Constant);
        const Value count = entry.weight ? checker.constantInteger(*entry.weight) : 1;
        if (count < 0)
          reporter.fail(offset, "a place cannot hold fewer than no tokens; write a count from 0 up");
        net.finalMarkings[0][place] = count;
      });
}

}  // namespace pidmc::tnet
