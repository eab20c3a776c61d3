#pragma once

#include <string_view>

#include "formats/input/reporter.hpp"

namespace pidmc::input {

/// A position in a text, for the formats that need no tokens. It always rests after space and comments.
class Cursor {
 public:
  struct Comment {
    std::string_view open;
    std::string_view close;
  };

  Cursor(const Reporter& reporter, std::vector<Comment> comments);

  std::string_view rest() const { return reporter_.text().substr(offset_); }
  size_t offset() const { return offset_; }
  bool atEnd() const { return rest().empty(); }

  /// Returns the next `length` bytes and moves on.
  std::string_view advance(size_t length);
  bool accept(std::string_view symbol);
  void expect(std::string_view symbol);
  [[noreturn]] void expected(std::string_view wanted) const;

 private:
  const Reporter& reporter_;
  std::vector<Comment> comments_;
  size_t offset_ = 0;
};

}  // namespace pidmc::input
