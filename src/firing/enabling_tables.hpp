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
  std::vector<uint64_t> deltas;        ///< `layout.words` per transition
  std::vector<uint32_t> sources;
  bool hasResets = false;
  bool hasHugeCounts = false;

 private:
  template <bool OneWord>
  bool evaluateAll(const uint64_t* key, uint64_t* enabled, uint64_t* values, TokenCounts& counts) const;
};

}  // namespace pidmc
