#include "output/json_writer.hpp"

#include <fmt/core.h>

#include "formats/input/characters.hpp"

namespace pidmc {

JsonWriter& JsonWriter::key(std::string_view name) {
  value(name);
  buffer_ += ": ";
  needsComma_ = false;
  return *this;
}

void JsonWriter::value(std::string_view text) {
  literal("\"");
  while (!text.empty()) {
    const size_t length = input::firstCharacter(text).bytes;  // 0 in a file name that is no UTF-8
    const char first = text[0];
    if (length == 0) {
      buffer_ += "\\ufffd";
    } else if (first == '"' || first == '\\') {
      (buffer_ += '\\') += first;
    } else if (first == '\n') {
      buffer_ += "\\n";
    } else if (length == 1 &&
               (first < ' ' || (first == '<' && text.size() > 1 && text[1] != ' ' && text[1] != '='))) {
      buffer_ += fmt::format("\\u{:04x}", static_cast<int>(first));
    } else {
      buffer_ += text.substr(0, length);
    }
    text.remove_prefix(length == 0 ? 1 : length);
  }
  buffer_ += '"';
}

void JsonWriter::value(double number) { literal(fmt::format("{:.3f}", number)); }

void JsonWriter::literal(std::string_view text) {
  if (needsComma_) buffer_ += ", ";
  buffer_ += text;
  needsComma_ = true;
}

void JsonWriter::writeOut() {
  out_ << buffer_;
  buffer_.clear();
}

}  // namespace pidmc
