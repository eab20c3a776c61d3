#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace pidmc {

/// A text that was read: a model, a property file or a formula from the command line. Always UTF-8.
struct Source {
  std::string name;
  std::string text;
};

/// A byte in one of a net's sources. Lines and columns are worked out only when a message needs them.
struct Position {
  uint32_t source = 0;
  uint32_t offset = 0;
};

struct LineAndColumn {
  size_t line = 1;
  size_t column = 1;
};

LineAndColumn locate(const Source& source, size_t offset);

/// For the lines of many positions.
class LineIndex {
 public:
  explicit LineIndex(const Source& source);
  uint32_t lineOf(size_t offset) const;

 private:
  std::vector<size_t> ends_;
};

/// "name:line:column: severity: message", then the line itself and a caret under the column.
std::string diagnostic(const Source& source, size_t offset, std::string_view severity,
                       std::string_view message);

/// Bad input or bad usage. what() is ready to print.
class InputError : public std::runtime_error {
 public:
  explicit InputError(std::string_view message) : std::runtime_error("error: " + std::string(message)) {}
  InputError(const Source& source, size_t offset, std::string_view message)
      : std::runtime_error(diagnostic(source, offset, "error", message)), at(offset) {}

  size_t at = 0;
};

/// A fault that shows only when an expression is evaluated, such as a division by zero.
class ModelError : public std::runtime_error {
 public:
  ModelError(Position position, const std::string& message) : std::runtime_error(message), at(position) {}
  Position at;
};

}  // namespace pidmc
