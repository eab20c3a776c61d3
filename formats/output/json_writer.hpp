#pragma once

#include <concepts>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace pidmc {

/// Writes JSON as it goes, since a trace or a dump need not fit in memory. Strings are escaped so that the
/// text is also safe inside an HTML script element.
class JsonWriter {
 public:
  explicit JsonWriter(std::ostream& out) : out_(out) {}

  template <class Fill>
  void object(const Fill& fill) {
    nest('{', fill, '}');
  }
  template <class Fill>
  void array(const Fill& fill) {
    nest('[', fill, ']');
  }

  JsonWriter& key(std::string_view name);

  void value(std::string_view text);
  void value(const char* text) { value(std::string_view(text)); }
  void value(bool truth) { literal(truth ? "true" : "false"); }
  void value(double number);
  template <std::integral Number>
  void value(Number number) {
    literal(std::to_string(number));
  }
  template <class Item>
  void value(const std::vector<Item>& items) {
    array([&] {
      for (const Item& item : items) value(item);
    });
  }
  template <class Item>
  void value(const std::optional<Item>& item) {
    if (item) return value(*item);
    null();
  }
  void null() { literal("null"); }

  template <class Item>
  void field(std::string_view name, const Item& item) {
    key(name).value(item);
  }

 private:
  template <class Fill>
  void nest(char open, const Fill& fill, char close) {
    literal({&open, 1});
    needsComma_ = false;
    ++depth_;
    fill();
    buffer_ += close;
    needsComma_ = --depth_ != 0;
    if (depth_ == 0) buffer_ += '\n';
    if (depth_ == 0 || buffer_.size() > kBufferBytes) writeOut();
  }

  static constexpr size_t kBufferBytes = size_t{1} << 16;

  void literal(std::string_view text);
  void writeOut();

  std::ostream& out_;
  std::string buffer_;
  size_t depth_ = 0;
  bool needsComma_ = false;
};

}  // namespace pidmc
