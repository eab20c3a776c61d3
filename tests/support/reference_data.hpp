#pragma once

#include <string>

#include "support/reference.hpp"

// The states of programs as plain trees, and their equivalence by trying every renaming.
namespace pidmc::reference {

struct Datum {
  enum class Kind : uint8_t {
    Null,
    Number,
    Pid,
    Symmetric,  ///< `item` is its type and its number
    Row,        ///< a record, a queue or a pair
    Heap,       ///< without order: a set, tokens, or an array's pairs of index and entry
    Map,        ///< `[pid] T`: the usual entry, and then a pair for each other one
  };

  static Datum number(int64_t value) { return {Kind::Number, {value}}; }
  static Datum pid(Item numbers) { return {Kind::Pid, std::move(numbers)}; }
  static Datum row(std::vector<Datum> parts) { return {Kind::Row, {}, std::move(parts)}; }
  static Datum heap(std::vector<Datum> parts) { return {Kind::Heap, {}, std::move(parts)}; }

  bool operator==(const Datum& other) const;

  Kind kind = Kind::Null;
  Item item;
  std::vector<Datum> parts;
};

/// Equal exactly for equal data.
std::string textOf(const Datum& datum);

struct Snapshot {
  std::map<Item, int64_t> live;  ///< children so far
  Datum content;                 ///< variables, threads and tokens
};

Snapshot snapshotOf(const State& state);

std::set<Item> reachable(const Snapshot& snapshot);
void dropEntriesBeyond(const std::set<Item>& pids, Datum& datum);

/// Equal exactly for equivalent snapshots. `symmetric` has the size of each symmetric type.
std::string classOf(Snapshot snapshot, const std::vector<int64_t>& symmetric, Relations kept);

}  // namespace pidmc::reference
