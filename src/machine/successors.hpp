#pragma once

#include "machine/cell_coder.hpp"

// The machine may give a state up after some of its edges, and the interpreter then finds them all again. So
// edges are collected here, and handed on only when the state is done.
namespace pidmc::machine {

/// The edges of a state, and their keys one after another.
class Successors {
 public:
  explicit Successors(size_t transitions) : firings(transitions) {}

  void clear() {
    for (const uint32_t transition : fired) firings[transition] = 0;
    fired.clear();
    used_ = 0;
    failsAssertion = false;
  }

  void count(uint32_t transition, uint64_t edges) {
    if (firings[transition] == 0) fired.push_back(transition);
    firings[transition] += edges;
  }

  /// Room for a key of any length. Null past half a MiB of them: a state with more is left to the
  /// interpreter, which streams its keys.
  uint64_t* nextKey() {
    if (used_ + CellCoder::kLongestKey >= words_.size()) [[unlikely]] {
      if (used_ > size_t{1} << 16) return nullptr;
      words_.resize(used_ + 2 * CellCoder::kLongestKey);
    }
    return &words_[used_ + 1];
  }

  void add(size_t words, uint32_t transition) {
    words_[used_] = words << 32 | transition;
    used_ += 1 + words;
  }

  /// Calls `visit(key, transition)` for each.
  template <class Visit>
  void forEach(const Visit& visit) const {
    for (const uint64_t *next = words_.data(), *end = next + used_; next != end;) {
      const uint64_t header = *next++;
      visit(KeyView(next, header >> 32), static_cast<uint32_t>(header));
      next += header >> 32;
    }
  }

  std::vector<uint64_t> firings;  ///< by transition
  std::vector<uint32_t> fired;    ///< the transitions that have any
  bool failsAssertion = false;

 private:
  std::vector<uint64_t> words_;  ///< each key after a word with its length and its transition
  size_t used_ = 0;
};

}  // namespace pidmc::machine
