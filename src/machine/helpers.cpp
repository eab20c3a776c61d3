// The Runtime's helpers: what is too long for an operation, written once for portable and native code. An
// exception cannot pass through native code, so none may throw: it is kept in `thrown` until the code has
// stopped.
#include <algorithm>

#include "machine/rows.hpp"
#include "machine/runtime.hpp"

namespace pidmc::machine {
[[gnu::always_inline]] inline bool Runtime::count(const Operation& operation) {
  successors.count(static_cast<uint32_t>(operation.base),
                   weights_[frame.cells[operation.b] * frame.cells[CellMap::kSkipsReplicas]]);
  return !interrupt_.raised() || fail(kTooMuchWork);
}

[[gnu::flatten]] bool Runtime::emit(Runtime& runtime, const Operation& operation) try {
  if (!runtime.count(operation)) return false;
  if (!runtime.makesKeys) return true;
  uint64_t* const key = runtime.successors.nextKey();
  if (key == nullptr) [[unlikely]]
    return runtime.fail(kTooMuchWork);
  const Frame& frame = runtime.frame;
  const size_t words = runtime.coder_.encodeAfter(frame.cells, {frame.trail, frame.top}, key);
  runtime.successors.add(words, static_cast<uint32_t>(operation.base));
  return words != 0;
} catch (...) {
  runtime.thrown = std::current_exception();
  return false;
}

bool Runtime::emitAny(Runtime& runtime, const Operation& operation) try {
  const bool fails = operation.step == 1;
  runtime.successors.failsAssertion |= fails;
  if (runtime.recorder == nullptr || !runtime.makesKeys)
    return fails ? runtime.count(operation) : emit(runtime, operation);
  if (runtime.recorder->isFull()) return runtime.fail(kTooMuchWork);
  const Frame& frame = runtime.frame;
  return runtime.count(operation) && runtime.recorder->record(frame.cells, {frame.trail, frame.top},
                                                              static_cast<uint32_t>(operation.base), fails);
} catch (...) {
  runtime.thrown = std::current_exception();
  return false;
}

/// The replicas that a path has not picked from are interchangeable, so it takes only the first of them, and
/// its weight is multiplied by their number. The picked ones are thus always the first of their row. A
/// replica that was picked from is no longer like the others, and neither are the outer ones that it is in.
bool Runtime::pick(Runtime& runtime, const Operation& operation) {
  const auto node = static_cast<uint32_t>(runtime.frame.cells[operation.a]);
  const auto depth = static_cast<size_t>(runtime.frame.cells[operation.b]);
  const std::span earlier(runtime.picks_.data(), depth);
  uint64_t weight = runtime.weights_[depth];
  const Replica* const replicas = runtime.coder_.replicas();
  for (uint32_t index = runtime.coder_.replicaOf()[node]; index != 0; index = replicas[index].outer) {
    const Replica& replica = replicas[index];
    const auto isPicked = [&](uint32_t begin) {
      return std::ranges::any_of(earlier, [&](uint32_t other) { return other - begin < replica.size; });
    };
    if (isPicked(replica.begin)) break;
    if (replica.copy != 0 && !isPicked(replica.begin - replica.size)) return false;
    weight *= replica.copies - replica.copy;
  }
  runtime.picks_[depth] = node;
  runtime.weights_[depth + 1] = weight;
  return true;
}

[[gnu::always_inline]] inline bool Runtime::set(Value* cell, Value value, bool withTrail) {
  if (withTrail) {
    if (frame.top == frame.trailEnd) return fail(kTooMuchWork);
    *frame.top++ = {cell - frame.cells, *cell};
  }
  *cell = value;
  return true;
}

bool Runtime::note(Runtime& runtime, const Operation& operation) try {
  if (runtime.recorder == nullptr) return true;
  Value* const height = runtime.frame.cells + CellMap::kNoted;
  const std::span value(runtime.at(operation.a), static_cast<size_t>(operation.step));
  return runtime.set(height, runtime.recorder->note(*height, operation.base, value), true);
} catch (...) {
  runtime.thrown = std::current_exception();
  return false;
}

bool Runtime::addPid(Runtime& runtime, const Operation& operation) {
  const CellMap& map = runtime.map_;
  Value* const cells = runtime.frame.cells;
  const Value parent = cells[operation.b], child = cells[CellMap::kLastNode] + 1;
  if (child == map.room.nodes) return false;
  cells[operation.a] = child;
  Value* const header = cells + map.header(child, CellMap::kLive);
  if (!runtime.set(cells + CellMap::kLastNode, child, true) || !runtime.set(header, operation.step, true))
    return false;
  if (!map.keepsDescent()) return true;
  // Its header was blank, and means nothing once the last node is set back.
  Value* const spawned = cells + map.header(parent, CellMap::kSpawned);
  header[CellMap::kAbove] = header[CellMap::kFamily] = parent;
  header[CellMap::kIsChild] = 1;
  header[CellMap::kNumber] = *spawned + 1;
  return runtime.set(spawned, *spawned + 1, true);
}

/// A node comes after its ancestors, so the climb can end once it is not past the one that is looked for.
bool Runtime::isAncestor(Runtime& runtime, const Operation& operation) {
  const Value* const cells = runtime.frame.cells;
  Value node = cells[operation.c];
  do {
    node = cells[runtime.map_.header(node, CellMap::kAbove)];
  } while (node > cells[operation.b]);
  return node == cells[operation.b];
}

bool Runtime::divide(Runtime& runtime, const Operation& operation) {
  Value* const cells = runtime.frame.cells;
  const Value left = cells[operation.b], right = cells[operation.c];
  if (right == 0 || left == std::numeric_limits<Value>::min()) return false;
  const Value rest = left % right;
  const bool roundedUp = operation.base == 0 && rest != 0 && (rest < 0) != (right < 0);
  cells[operation.a] = operation.step == 1 ? rest + (roundedUp ? right : 0) : left / right - roundedUp;
  return true;
}

bool Runtime::copy(Runtime& runtime, const Operation& operation) {
  Value* to = runtime.at(operation.a);
  for (const Value& from : std::span(runtime.at(operation.b), operation.step)) {
    if (*to != from && !runtime.set(to, from, operation.base == 1)) return false;
    ++to;
  }
  return true;
}

bool Runtime::fill(Runtime& runtime, const Operation& operation) {
  const Value value = runtime.frame.cells[operation.b];
  return std::ranges::all_of(std::span(runtime.at(operation.a), operation.step), [&](Value& cell) {
    return cell == value || runtime.set(&cell, value, operation.base == 1);
  });
}

bool Runtime::keep(Runtime& runtime, const Operation& operation) {
  return std::ranges::all_of(std::span(runtime.at(operation.a), operation.step),
                             [&](Value& cell) { return runtime.set(&cell, cell, true); });
}

bool Runtime::areEqual(Runtime& runtime, const Operation& operation) {
  return std::equal(runtime.at(operation.b), runtime.at(operation.b) + operation.step,
                    runtime.at(operation.c));
}

bool Runtime::countBits(Runtime& runtime, const Operation& operation) {
  Value bits = 0;
  for (const Value word : std::span(runtime.at(operation.b), operation.step))
    bits += std::popcount(static_cast<uint64_t>(word));
  runtime.frame.cells[operation.a] = bits;
  return true;
}

bool Runtime::nextBit(Runtime& runtime, const Operation& operation) {
  const Value* const words = runtime.at(operation.b);
  Value& bit = runtime.frame.cells[operation.a];
  for (++bit; bit / 64 < operation.step; bit = (bit / 64 + 1) * 64) {
    const uint64_t rest = static_cast<uint64_t>(words[bit / 64]) >> bit % 64;
    if (rest == 0) continue;
    bit += std::countr_zero(rest);
    return true;
  }
  return false;
}

namespace {

/// The row that starts with `wanted`, or where it belongs; and which of the two.
std::pair<Value*, bool> lookUpRow(Value* list, Address width, const Value* wanted, Address length) {
  Value* const row = lowerRow(list, width, wanted, length);
  return {row, row != list + 1 + *list * width && std::equal(wanted, wanted + length, row)};
}

}  // namespace

bool Runtime::findRow(Runtime& runtime, const Operation& operation) {
  const auto [row, found] =
      lookUpRow(runtime.at(operation.b), operation.step, runtime.at(operation.c), operation.base);
  runtime.frame.cells[operation.a] = row - runtime.frame.cells;
  return found;
}

bool Runtime::insertRow(Value* list, Value* row, const Value* cells, Address width, bool withTrail) {
  if (*list == map_.room.rows) return fail(kNeedsRows);
  for (Value* cell = list + (*list + 1) * width; cell >= row; --cell) {
    if (!set(cell, cell >= row + width ? cell[-width] : cells[cell - row], withTrail)) return false;
  }
  return set(list, *list + 1, withTrail);
}

/// Leaves zeros after the last row, so that equal lists have equal cells.
bool Runtime::eraseRow(Value* list, Value* row, Address width, bool withTrail) {
  const Value* const end = list + 1 + *list * width;
  for (Value* cell = row; cell != end; ++cell) {
    if (!set(cell, cell + width < end ? cell[width] : 0, withTrail)) return false;
  }
  return set(list, *list - 1, withTrail);
}

bool Runtime::removeFront(Runtime& runtime, const Operation& operation) {
  Value* const queue = runtime.at(operation.b);
  return runtime.eraseRow(queue, queue + 1, operation.step, true);
}

bool Runtime::addRow(Runtime& runtime, const Operation& operation) {
  Value* const list = runtime.at(operation.b);
  const auto [row, found] = lookUpRow(list, operation.step, runtime.at(operation.c), operation.step);
  return found || runtime.insertRow(list, row, runtime.at(operation.c), operation.step, operation.base == 1);
}

bool Runtime::removeRow(Runtime& runtime, const Operation& operation) {
  Value* const list = runtime.at(operation.b);
  const auto [row, found] = lookUpRow(list, operation.step, runtime.at(operation.c), operation.step);
  return !found || runtime.eraseRow(list, row, operation.step, operation.base == 1);
}

bool Runtime::moveTokens(Runtime& runtime, const Operation& operation) {
  Value *const list = runtime.at(operation.b), *const token = runtime.at(operation.c);
  const Address columns = operation.step - 1;
  const auto [row, found] = lookUpRow(list, operation.step, token, columns);
  Value& count = token[columns];
  if (__builtin_add_overflow(found ? row[columns] : 0, runtime.frame.cells[operation.a], &count) || count < 0)
    return false;
  if (!found) return count == 0 || runtime.insertRow(list, row, token, operation.step, true);
  return count == 0 ? runtime.eraseRow(list, row, operation.step, true)
                    : runtime.set(row + columns, count, true);
}

}  // namespace pidmc::machine
