#include "model/value_text.hpp"

namespace pidmc {

void forEachListedEntry(const State& state, const Domain& type, Value array,
                        FunctionRef<void(const std::string&, Value)> visit) {
  ValuePool& pool = *state.pool;
  for (uint64_t rank = 0; rank < type.shape->length; ++rank)
    visit(valueText(state, type.index(), pool.valueAt(type.index(), rank)), pool.entry(type, array, rank));
  if (!type.isMap()) return;
  for (size_t at = 1; at < pool.size(array); at += 2)
    visit(state.pidText(pool.item(array, at)), pool.item(array, at + 1));
  if (!hasStart(type.element()) || pool.item(array, 0) != pool.start(type.element()))
    visit("_", pool.item(array, 0));
}

std::string valueText(const State& state, const Domain& type, Value value) {
  if (type.optional && value == kNull) return "null";
  if (type.isPid()) return state.pidText(value);
  if (!type.isComposite()) return state.net->show(type, value);
  std::string text;
  const auto add = [&](const std::string& prefix, const Domain& part, Value inner) {
    text += (text.empty() ? "" : ", ") + prefix + valueText(state, part, inner);
  };
  if (type.kind == Domain::Kind::Array) {
    forEachListedEntry(state, type, value, [&](const std::string& index, Value entry) {
      add(index + ": ", type.element(), entry);
    });
    return "[" + text + "]";
  }
  const std::vector<std::string>& fields = type.shape->fields;
  size_t field = 0;
  state.pool->forEachPart(type, value, [&](const Domain& part, Value inner) {
    add(fields.empty() ? "" : fields[field++] + ": ", part, inner);
  });
  if (type.kind == Domain::Kind::Record) return type.shape->name + " { " + text + " }";
  return type.kind == Domain::Kind::Set ? "{" + text + "}" : "[" + text + "]";
}

}  // namespace pidmc
