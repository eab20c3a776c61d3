#include "output/json_writer.hpp"

#include <fmt/core.h>

namespace pidmc {
namespace {

/// The length of the UTF-8 character that `text` starts with, or 0 if it is none. File names may be any
/// bytes.
size_t characterLength(std::string_view text) {
  const auto byte = [&](size_t index) {
    return index < text.size() ? static_cast<unsigned char>(text[index]) : 0U;
  };
  const unsigned lead = byte(0);
  const size_t length = lead < 0x80   ? 1
                        : lead < 0xC2 ? 0
                        : lead < 0xE0 ? 2
                        : lead < 0xF0 ? 3
                        : lead < 0xF5 ? 4
                                      : 0;
  for (size_t index = 1; index < length; ++index) {
    const unsigned low = index == 1 && lead == 0xE0 ? 0xA0 : index == 1 && lead == 0xF0 ? 0x90 : 0x80;
    const unsigned high = index == 1 && lead == 0xED ? 0x9F : index == 1 && lead == 0xF4 ? 0x8F : 0xBF;
    if (byte(index) < low || byte(index) > high) return 0;
  }
  return length;
}

}  // namespace

JsonWriter& JsonWriter::key(std::string_view name) {
  value(name);
  buffer_ += ": ";
  needsComma_ = false;
  return *this;
}

void JsonWriter::value(std::string_view text) {
  literal("\"");
  while (!text.empty()) {
    const size_t length = characterLength(text);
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
