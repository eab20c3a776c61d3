#pragma once

#include <deque>

#include "machine/cell_coder.hpp"
#include "machine/cell_states.hpp"
#include "machine/edge.hpp"

namespace pidmc::machine {

/// Keeps the labelled edges of a state until all are found, since the machine may yet give that state up.
///
/// Labelled code *notes* each choice as it makes it, and the binding just before the edge: it copies the
/// cells to a stack whose height is a cell with a trail. So going back to a choice also drops the notes after
/// it.
class EdgeRecorder {
 public:
  EdgeRecorder(const CellMap& map, CellCoder& coder) : map_(map), coder_(coder), reader_(map, pool_) {}

  /// For the compiler: returns the number by which code notes such a value.
  Address addSite(Edge::Detail::Role role, uint32_t index, const Domain& type);

  /// For the state that the cells hold. `wantsKey` must last while the code runs.
  void begin(const Value* cells, const WantsKey& wantsKey);

  /// Returns the stack's new height.
  Value note(Value height, Address site, std::span<const Value> value);

  /// Returns false if the successor is irregular.
  bool record(const Value* cells, std::span<const Change> changes, uint32_t transition, bool fails);

  /// Two MiB. A state with more is left to the interpreter, which streams its edges.
  bool isFull() const { return keys_.size() + names_.size() / 4 + 3 * details_.size() > size_t{1} << 18; }

  void forEach(EdgeVisit visit);

 private:
  struct Site {
    Edge::Detail::Role role;
    uint32_t index;
    Domain type;
  };

  struct Recorded {
    uint32_t transition;
    bool fails;
    size_t details, words;
  };

  const CellMap& map_;
  CellCoder& coder_;
  std::deque<Site> sites_;
  const WantsKey* wantsKey_ = nullptr;
  size_t nodes_ = 0;
  std::vector<Value> stack_;
  ValuePool pool_;
  ValueReader reader_;
  std::vector<Recorded> edges_;
  std::vector<Edge::Detail> details_;
  std::vector<uint64_t> keys_, key_ = std::vector<uint64_t>(CellCoder::kLongestKey + 1);
  std::vector<Name> names_, renaming_ = std::vector<Name>(map_.room.nodes);
};

}  // namespace pidmc::machine
