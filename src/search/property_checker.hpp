#pragma once

#include <set>

#include "logic/compiled_formula.hpp"
#include "search/tally.hpp"

namespace pidmc {

Witness witnessOf(KeyView key, uint64_t depth);

/// Asks all of a net's properties of the states that one engine loads.
class PropertyChecker {
 public:
  PropertyChecker(const Net& net, Queries& state);

  /// Adds what the loaded state shows to `evidence`, and sets `hasNews` if that could decide a property.
  /// Throws ModelError.
  void check(KeyView key, uint64_t depth, std::vector<Evidence>& evidence, bool& hasNews);

  /// Stops looking for the parts of properties that `evidence` has settled.
  void refresh(const std::vector<Evidence>& evidence);

 private:
  struct Question {
    /// For a temporal property, the atoms that may fail: tried here, a model error in one gets a shortest
    /// trace. For one with parts, a hint for each block of them that an open one settles. For any other, its
    /// formula.
    std::vector<CompiledFormula> formulas;
    std::set<size_t> staleHints;
  };

  void settleParts(const Property& property, size_t block, Evidence& evidence, bool& hasNews);

  const Net& net_;
  StateEvaluator evaluator_;
  std::vector<Question> questions_;
};

}  // namespace pidmc
