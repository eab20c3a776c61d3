#include "formats/input/cursor.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/input/characters.hpp"

namespace pidmc::input {

Cursor::Cursor(const Reporter& reporter, std::vector<Comment> comments)
    : reporter_(reporter), comments_(std::move(comments)) {
  advance(0);
}

std::string_view Cursor::advance(size_t length) {
  const std::string_view passed = rest().substr(0, length);
  for (offset_ += passed.size();;) {
    offset_ += leadingSpace(rest());
    const auto comment = std::find_if(comments_.begin(), comments_.end(),
                                      [&](const Comment& kind) { return rest().starts_with(kind.open); });
    if (comment == comments_.end()) return passed;
    const size_t close = rest().find(comment->close, comment->open.size());
    if (close == std::string_view::npos && comment->close != "\n")
      reporter_.fail(offset_, "this comment never ends; add '{}'", comment->close);
    offset_ += close == std::string_view::npos ? rest().size() : close + comment->close.size();
  }
}

bool Cursor::accept(std::string_view symbol) {
  if (!rest().starts_with(symbol)) return false;
  advance(symbol.size());
  return true;
}

void Cursor::expect(std::string_view symbol) {
  if (!accept(symbol)) expected(fmt::format("'{}'", symbol));
}

void Cursor::expected(std::string_view wanted) const {
  if (!atEnd() && firstCharacter(rest()).code < ' ')
    reporter_.fail(offset_, "a control character; remove it");
  const std::string_view found =
      rest().substr(0, std::max(leadingWord(rest()), firstCharacter(rest()).bytes));
  reporter_.fail(offset_, "expected {}, but found {}", wanted,
                 atEnd() ? "the end of the text" : fmt::format("'{}'", found));
}

}  // namespace pidmc::input
