#pragma once

#include "firing/expander.hpp"
#include "firing/layout.hpp"

namespace pidmc {

/// A flat net compiled against its layout. Each field's value selects a set of the transitions that it does
/// not disable, so the enabled ones are an AND of table rows, 64 transitions at a time and without branches;
/// and a firing adds a constant to the key.
struct EnablingTables {
  EnablingTables(const FlatNet& net, const Layout& layout);

  struct Lookup {
    uint32_t word, shift;
    uint64_t mask;
    uint64_t lastRow;               ///< larger values select this row too
    uint64_t roomyUpTo;             ///< above this value a firing might overflow the field
    uint32_t rows;                  ///< where its rows start in `rows`
    uint32_t firstColumn, columns;  ///< in `columnWords`: the words of the transition set that it affects
    uint32_t field;
    uint32_t zeroIsAToken;
  };

  struct Change {
    uint64_t delta;
    uint32_t word;
  };
  /// Adding a few words at once is quicker than looking which to add. For long keys it is not, and the table
  /// would grow with the square of the net.
  static constexpr size_t kMostDenseWords = 8;

  /// Writes the `layout.words` of the key after a firing that fits.
  void fire(size_t flat, const uint64_t* __restrict key, uint64_t* __restrict next) const {
    const size_t words = layout.words;
    if (words <= kMostDenseWords) {
      for (size_t word = 0; word < words; ++word) next[word] = key[word] + deltas[flat * words + word];
      return;
    }
    std::copy_n(key, words, next);
    for (uint32_t index = firstChange[flat]; index < firstChange[flat + 1]; ++index)
      next[changes[index].word] += changes[index].delta;
  }

  /// The enabled transitions of a regular key, but for `checkedLater`. Returns whether every firing fits.
  /// `values` has room for one number per field.
  bool evaluate(const uint64_t* key, uint64_t* enabled, uint64_t* values, TokenCounts& counts) const;

  const Layout& layout;
  size_t setWords;
  std::vector<Lookup> choices, counters, implied;
  std::vector<uint64_t> rows;
  std::vector<uint32_t> columnWords;
  std::vector<uint64_t> candidates;      ///< the transitions that the constant slots allow
  std::vector<uint64_t> constantValues;  ///< by field
  TokenCounts constantCounts;
  std::vector<uint32_t> checkedLater;  ///< transitions with a condition that no table expresses
  /// What a firing adds to the key: `layout.words` per transition, if those are at most kMostDenseWords.
  std::vector<uint64_t> deltas;
  /// For a longer key, only the words that change: a transition's are from its `firstChange` to the next
  /// one's.
  std::vector<Change> changes;
  std::vector<uint32_t> firstChange{0};
  std::vector<uint32_t> sources;
  bool hasResets = false;
  bool hasHugeCounts = false;

 private:
  template <bool OneWord>
  bool evaluateAll(const uint64_t* key, uint64_t* enabled, uint64_t* values, TokenCounts& counts) const;
};

}  // namespace pidmc
