#include <algorithm>
#include <charconv>

#include "bridge.hpp"

namespace pidmc {
namespace {

struct Misfit {};

/// Reads what valueText() writes.
class ValueReader {
 public:
  ValueReader(const State& state, std::string_view text, FunctionRef<Value(const std::string&)> pidNamed)
      : net_(*state.net), pool_(*state.pool), text_(text), pidNamed_(pidNamed) {}

  Value whole(const Domain& type) {
    const Value result = value(type);
    if (!text_.empty()) throw Misfit();
    return result;
  }

 private:
  bool accept(std::string_view word) {
    text_.remove_prefix(std::min(text_.find_first_not_of(' '), text_.size()));
    if (!text_.starts_with(word)) return false;
    text_.remove_prefix(word.size());
    return true;
  }

  void expect(std::string_view word) {
    if (!accept(word)) throw Misfit();
  }

  template <class Item>
  void list(std::string_view open, std::string_view close, const Item& item) {
    expect(open);
    for (bool first = true; !accept(close); first = false) {
      if (!first) expect(",");
      item();
    }
  }

  Value scalar(const Domain& type) {
    accept("");
    std::string_view word = text_.substr(0, text_.find_first_of(",:]} "));
    if (type.kind ==
        Domain::Kind::Enum) {  // A member's name may be any text, so the longest that fits is it.
      word = {};
      for (const std::string& member : net_.enums[type.enumeration].members) {
        if (text_.starts_with(member) && member.size() > word.size()) word = member;
      }
    }
    text_.remove_prefix(word.size());
    if (type.isPid()) return pidNamed_(std::string(word));
    Value number = 0;
    if (type.kind == Domain::Kind::Int) std::from_chars(word.begin(), word.end(), number);
    while (type.kind != Domain::Kind::Int && number < type.high && net_.show(type, number) != word) ++number;
    if (!type.holds(number) || net_.show(type, number) != word) throw Misfit();
    return number;
  }

  Value array(const Domain& type) {
    std::optional<Value> usual;
    std::map<Value, Value> entries;
    list("[", "]", [&] {
      const bool isUsual = type.isMap() && accept("_");
      const Value index = isUsual ? 0 : value(type.index());
      expect(":");
      const Value entry = value(type.element());
      if (isUsual) usual = entry;
      if (!isUsual)
        entries[type.isMap() ? index : static_cast<Value>(pool_.rankOf(type.index(), index))] = entry;
    });
    if (type.isMap() ? !usual && !hasStart(type.element()) : entries.size() != type.shape->length)
      throw Misfit();
    if (type.isMap())
      return pool_.map(usual.value_or(pool_.start(type.element())), {entries.begin(), entries.end()});
    ValuePool::List inOrder;
    for (const auto& [rank, entry] : entries) inOrder.push_back(entry);
    return pool_.array(inOrder);
  }

  Value value(const Domain& type) {
    if (type.optional && accept("") && text_.substr(0, text_.find_first_of(",:]} ")) == "null") {
      accept("null");
      return kNull;
    }
    if (!type.isComposite()) return scalar(type);
    if (type.kind == Domain::Kind::Array) return array(type);
    const Shape& shape = *type.shape;
    ValuePool::List parts;
    if (type.kind == Domain::Kind::Record) {
      expect(shape.name);
      list("{", "}", [&] {
        if (parts.size() == shape.fields.size()) throw Misfit();
        expect(shape.fields[parts.size()] + ":");
        parts.push_back(value(shape.parts[parts.size()]));
      });
      if (parts.size() != shape.fields.size()) throw Misfit();
      return pool_.list(parts);
    }
    const bool isSet = type.kind == Domain::Kind::Set;
    list(isSet ? "{" : "[", isSet ? "}" : "]", [&] { parts.push_back(value(type.element())); });
    if (!isSet && parts.size() > shape.length) throw Misfit();
    return isSet ? pool_.set(type.element(), std::move(parts)) : pool_.list(parts);
  }

  const Net& net_;
  ValuePool& pool_;
  std::string_view text_;
  FunctionRef<Value(const std::string&)> pidNamed_;
};

}  // namespace

std::optional<Value> readField(const State& state, const Domain& type, const Marking::Field& field,
                               FunctionRef<Value(const std::string&)> pidNamed) {
  if (const auto* number = std::get_if<int64_t>(&field))
    return type.kind == Domain::Kind::Int && type.holds(*number) ? std::optional(*number) : std::nullopt;
  if (const auto* truth = std::get_if<bool>(&field))
    return type.kind == Domain::Kind::Bool ? std::optional<Value>(*truth) : std::nullopt;
  const auto& text = std::get<std::string>(field);
  if ((type.kind == Domain::Kind::Int || type.kind == Domain::Kind::Bool) && text != "null")
    return std::nullopt;
  try {
    return ValueReader(state, text, pidNamed).whole(type);
  } catch (const Misfit&) {
    return std::nullopt;
  }
}

}  // namespace pidmc
