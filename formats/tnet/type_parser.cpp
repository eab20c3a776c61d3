// The Parser's handling of types, and of the ranges after `in`.
#include <fmt/core.h>

#include <utility>

#include "formats/input/limits.hpp"
#include "formats/tnet/parser.hpp"

namespace pidmc::tnet {

Term Parser::typeOrSet(bool maySet) {
  if (++typeNesting_ > input::kMaxTypeDepth && !maySet)
    lexer_.reporter().fail(lexer_.peek().offset, "this type is nested deeper than the limit of {} levels",
                           input::kMaxTypeDepth);
  Term type = plainType(maySet);
  while (lexer_.peek().is("?")) {
    Term optional{Term::Kind::Optional, type.token};
    lexer_.next();
    append(optional, std::move(type));
    type = std::move(optional);
  }
  --typeNesting_;
  return type;
}

/// `(1..N)?` against `(N + 1)..M`: only a type has a `..` or a type's name right inside its parentheses.
bool Parser::startsGroupedType() {
  if (!lexer_.peek().is("(")) return false;
  const Token& first = lexer_.peek(1);
  if (first.is("[") || (first.is("set") && lexer_.peek(2).is("of")) ||
      (symbols_.find(first.text) == nullptr &&
       (first.is("queue") || first.is("pid") || first.is("bool") || first.is("int"))) ||
      (symbols_.findType(first) != nullptr && !lexer_.peek(2).is("{")))
    return true;
  for (size_t ahead = 1, depth = 1; depth > 0 && lexer_.peek(ahead).kind != Token::Kind::End; ++ahead) {
    const Token& token = lexer_.peek(ahead);
    if (token.is(";") || token.is("in")) return false;
    if (depth == 1 && token.is("..")) return true;
    depth += token.is("(") - token.is(")");
  }
  return false;
}

/// `array[0..2] of int`. Without the `of`, it could be a range that starts at an entry of a constant.
bool Parser::startsPascalArray() {
  if (!lexer_.peek().is("array") || !lexer_.peek(1).is("[")) return false;
  size_t ahead = 2;
  while (!lexer_.peek(ahead).is("]") && !lexer_.peek(ahead).is(";") &&
         lexer_.peek(ahead).kind != Token::Kind::End)
    ++ahead;
  return lexer_.peek(ahead).is("]") && lexer_.peek(ahead + 1).is("of");
}

Term Parser::plainType(bool maySet) {
  const Token first = lexer_.peek();
  if (!maySet && startsPascalArray()) lexer_.expected("a type (an array is written as '[0..2] int')");
  if (startsGroupedType()) {
    lexer_.next();
    Term inner = type();
    lexer_.expect(")");
    return inner;
  }
  Term result{Term::Kind::SetType, first};
  if (lexer_.accept("[")) {
    result.kind = Term::Kind::ArrayType;
    append(result, type());
    lexer_.expect("]");
  } else if (first.is("set") && lexer_.peek(1).is("of")) {
    lexer_.next();
    lexer_.next();
  } else if (first.is("queue") && lexer_.peek(1).is("[") && !maySet) {
    result.kind = Term::Kind::QueueType;
    lexer_.next();
    lexer_.next();
    append(result, expression());
    lexer_.expect("]");
    lexer_.expect("of");
  } else {
    const bool outer = std::exchange(beforeBlock_, symbols_.findType(first) != nullptr);
    Term low = expression();
    beforeBlock_ = outer;
    if (!lexer_.accept("..")) {
      if (low.kind != Term::Kind::Name && !maySet)
        lexer_.expected("'..' and the end of the range (an array is written as '[0..2] int')");
      return low;
    }
    result.kind = Term::Kind::Range;
    append(result, std::move(low));
    append(result, expression());
    return result;
  }
  append(result, type());
  return result;
}

Token Parser::variableHead() {
  Token name = lexer_.name("a name for the variable");
  if (lexer_.peek().is(",")) lexer_.expected("':' (each variable has a 'var' of its own)");
  lexer_.expect(":");
  return name;
}

std::vector<TypedName> Parser::typedNames(std::string_view what, std::string_view close) {
  std::vector<TypedName> result;
  while (!lexer_.accept(close)) {
    Token name = lexer_.name(what);
    for (const TypedName& earlier : result) {
      if (earlier.name.text == name.text)
        lexer_.reporter().fail(name.offset, "'{}' is here twice; rename one", name.text);
    }
    if (result.size() == input::kMaxLocals)
      lexer_.reporter().fail(name.offset, "this list passes the limit of {} names", input::kMaxLocals);
    lexer_.expect(":");
    result.push_back({std::move(name), type()});
    if (!lexer_.accept(",") && !lexer_.peek().is(close)) lexer_.expected(fmt::format("',' or '{}'", close));
  }
  return result;
}

}  // namespace pidmc::tnet
