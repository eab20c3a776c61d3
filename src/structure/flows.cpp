#include "structure/flows.hpp"

#include <algorithm>
#include <numeric>

namespace pidmc {
namespace {

/// Terms written: about a tenth of a second.
constexpr size_t kMostFlowWork = 20'000'000;

/// Gaussian elimination on sparse rows, one for each slot, in integers. A transition that only one row gains
/// from, or only one loses to, goes first: its rows are then added and never subtracted, so the flows come
/// out without negative factors where they can, and only those give bounds.
class Eliminator {
 public:
  Eliminator(const FlatNet& net, const std::vector<bool>& dead)
      : rows_(net.slots.size()), rowsWith_(net.transitions.size()) {
    for (uint32_t slot = 0; slot < rows_.size(); ++slot) rows_[slot].weights = {{slot, 1}};
    for (uint32_t index = 0; index < net.transitions.size(); ++index) {
      if (dead[index]) continue;
      for (const auto& [slot, count] : net.transitions[index].effect) {
        rows_[slot].changes.push_back({index, count});
        rowsWith_[index].push_back(slot);
      }
    }
    for (const FlatNet::Transition& transition : net.transitions) {
      for (const uint32_t slot : transition.resets) rows_[slot] = {};
    }
    for (Row& row : rows_) {
      if (!isSmall(row)) row = {};
    }
  }

  std::vector<Sum> run() {
    for (const bool maySubtract : {false, true}) {
      for (size_t most = 2; most <= 2 * rows_.size(); most *= 2) {
        for (uint32_t column = 0; column < rowsWith_.size() && work_ < kMostFlowWork; ++column)
          eliminate(column, most, maySubtract);
      }
    }
    std::vector<Sum> flows;
    for (Row& row : rows_) {
      if (row.changes.empty() && !row.weights.empty()) flows.push_back(std::move(row.weights));
    }
    return flows;
  }

 private:
  struct Row {
    Sum changes;  ///< by transition
    Sum weights;
  };

  static bool isSmall(const Row& row) {
    Value factors = 0;
    for (const auto& [slot, factor] : row.weights) factors += std::abs(factor);
    return factors <= kMostFactors && std::ranges::all_of(row.changes, [](const FlatNet::Amount& change) {
             return std::abs(change.count) <= kMostFactors;
           });
  }

  void eliminate(uint32_t column, size_t most, bool maySubtract) {
    std::vector<uint32_t>& rows = rowsWith_[column];
    if (rows.empty()) return;
    const auto entry = [&](uint32_t row) { return factorOf(rows_[row].changes, column); };
    std::ranges::sort(rows);
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    std::erase_if(rows, [&](uint32_t row) { return entry(row) == 0; });
    work_ += rows.size();
    const auto gains =
        static_cast<size_t>(std::ranges::count_if(rows, [&](uint32_t row) { return entry(row) > 0; }));
    const size_t losses = rows.size() - gains;
    if (rows.empty() || rows.size() > most || (!maySubtract && std::min(gains, losses) > 1)) return;
    const uint32_t chosen = std::ranges::min(rows, {}, [&](uint32_t row) {
      return std::pair((entry(row) > 0 ? gains : losses) > 1,
                       rows_[row].changes.size() + rows_[row].weights.size());
    });
    const Value pivotEntry = entry(chosen);
    const Row pivot = std::exchange(rows_[chosen], {});
    for (const uint32_t row : std::exchange(rows, {})) {
      if (row != chosen) combine(row, pivot, std::abs(pivotEntry), pivotEntry > 0 ? -entry(row) : entry(row));
    }
  }

  void combine(uint32_t index, const Row& pivot, Value own, Value theirs) {
    Row& row = rows_[index];
    for (const auto& [column, count] : pivot.changes) {
      if (factorOf(row.changes, column) == 0) rowsWith_[column].push_back(index);
    }
    row = {merged(row.changes, own, pivot.changes, theirs), merged(row.weights, own, pivot.weights, theirs)};
    Value divisor = 0;
    for (const auto& [slot, factor] : row.weights) divisor = divisor == 1 ? 1 : std::gcd(divisor, factor);
    for (Sum* sum : {&row.changes, &row.weights}) {
      for (size_t term = 0; divisor > 1 && term < sum->size(); ++term) (*sum)[term].count /= divisor;
    }
    if (!isSmall(row)) row = {};
  }

  Sum merged(const Sum& left, Value leftFactor, const Sum& right, Value rightFactor) {
    Sum sum;
    sum.reserve(left.size() + right.size());
    work_ += left.size() + right.size();
    auto other = right.begin();
    for (const auto& [slot, count] : left) {
      for (; other != right.end() && other->slot < slot; ++other)
        sum.push_back({other->slot, other->count * rightFactor});
      const bool isInBoth = other != right.end() && other->slot == slot;
      const Value total = count * leftFactor + (isInBoth ? (other++)->count * rightFactor : 0);
      if (total != 0) sum.push_back({slot, total});
    }
    for (; other != right.end(); ++other) sum.push_back({other->slot, other->count * rightFactor});
    return sum;
  }

  std::vector<Row> rows_;                        ///< an empty one has been used up
  std::vector<std::vector<uint32_t>> rowsWith_;  ///< by transition; it may also list others, and twice
  size_t work_ = 0;
};

}  // namespace

std::vector<Inequality> flowsOf(const FlatNet& net, const std::vector<bool>& dead) {
  std::vector<Inequality> flows;
  for (Sum& sum : Eliminator(net, dead).run()) {
    if (std::ranges::all_of(sum, [](const FlatNet::Amount& term) { return term.count < 0; }))
      sum = opposite(sum);
    const Value total = valueOf(sum, net.initial);
    flows.push_back({std::move(sum), total, true});
  }
  return flows;
}

}  // namespace pidmc
