#pragma once

#include "pid/grammar.hpp"

namespace pidmc {

/// The most pids that a stored state may have: a few bits of a damaged key could otherwise ask for any
/// number.
constexpr size_t kMaxPids = size_t{1} << 20;

struct TooManyPids : KeyError {
  TooManyPids() : KeyError("a state has more than 2^20 pids") {}
};

/// Where a token stands in a pid-tree, by the number of pids in it.
enum class Holder : uint8_t {
  Root,   ///< none
  Owner,  ///< one: at that pid's node
  Links,  ///< several: after the tree, with positions for pids
};

/// How the states of one net become keys under one reduction.
class KeyScheme {
 public:
  struct DataColumn {
    uint32_t column;
    Domain domain;
  };

  struct PlaceCode {
    Holder holder = Holder::Root;
    uint32_t index = 0;  ///< among the places with the same holder
    std::vector<uint32_t> pidColumns;
    std::vector<DataColumn> dataColumns;
  };

  KeyScheme(const Net& net, Reduction chosen, Relations kept);

  const Net& net() const { return net_; }
  const PlaceCode& place(size_t index) const { return places_[index]; }
  bool hasLinks() const { return !held_[static_cast<size_t>(Holder::Links)].empty(); }

  /// A token's *symbol*: its place and its data, without its pids. That is the place's index among those with
  /// the same Holder, and then each datum (value_code.hpp).
  Code symbol(CodeArena& arena, uint32_t place, const Value* values) const;

  /// Reads a symbol into the data columns of `values`, and returns the place.
  uint32_t readSymbol(BitReader& reader, Holder holder, Value* values) const;

  const bool hasPids;  ///< otherwise its tree is just the root
  const Reduction reduction;
  const Relations relations;
  const Descent descent;
  const SiblingOrder siblings;
  const KeyGrammar grammar;

 private:
  const Net& net_;
  std::vector<PlaceCode> places_;
  std::array<std::vector<uint32_t>, 3> held_;
  std::array<unsigned, 3> indexBits_{};
};

}  // namespace pidmc
