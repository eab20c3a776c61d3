#pragma once

#include <set>

#include "checkers/checker.hpp"

namespace pidmc {

/// Looks for a state for each operand of a formula. There may be thousands, so each block of them has one
/// compiled *hint* that a state settles an open one.
class PartsChecker final : public Checker {
 public:
  using Checker::Checker;

  void compile(const Net& net) override {
    for (size_t block = 0; block * kPartsPerBlock < parts_.size(); ++block)
      formulas_.push_back(hintOfOpenParts(net, block, {}));
  }

  bool see(StateEvaluator& state, KeyView /*key*/, uint64_t /*depth*/, Evidence& evidence) override {
    bool hasNews = false;
    for (size_t block = 0; block < formulas_.size(); ++block) {
      if (formulas_[block].valueIn(state) == 0) continue;
      staleHints_.insert(block);
      for (size_t part = block * kPartsPerBlock; part < endOf(block); ++part) {
        if (evidence.settled[part] != 0 || (state.valueOf(parts_[part], property_.variables) != 0) != wanted_)
          continue;
        evidence.settled[part] = 1;
        hasNews = true;
      }
    }
    return hasNews;
  }

  void refresh(const Net& net, const Evidence& evidence) override {
    for (const size_t block : std::exchange(staleHints_, {}))
      formulas_[block] = hintOfOpenParts(net, block, evidence.settled);
  }

 private:
  /// A state that settles a part costs the evaluation of its block, and every state that of each block's
  /// hint.
  static constexpr size_t kPartsPerBlock = 256;

  size_t endOf(size_t block) const { return std::min(parts_.size(), (block + 1) * kPartsPerBlock); }

  /// `settled` may be empty, if no part is.
  CompiledFormula hintOfOpenParts(const Net& net, size_t block, const std::vector<uint8_t>& settled) const {
    std::vector<const Expr*> open;
    for (size_t part = block * kPartsPerBlock; part < endOf(block); ++part) {
      if (settled.empty() || settled[part] == 0) open.push_back(&parts_[part]);
    }
    return CompiledFormula::hintOfAny(net, open, wanted_);
  }

  bool suffices(const Evidence& evidence) const override {
    return std::ranges::find(evidence.settled, 0) == evidence.settled.end();
  }

  const std::vector<Expr>& parts_ = property_.formula.operands;
  const bool wanted_ = property_.facts().isExistential;
  std::set<size_t> staleHints_;
};

/// Holds if the other properties of its examination do.
class AllOfChecker final : public Checker {
 public:
  using Checker::Checker;

  void compile(const Net& /*net*/) override {}
  bool see(StateEvaluator& /*state*/, KeyView /*key*/, uint64_t /*depth*/, Evidence& /*evidence*/) override {
    return false;
  }

  Truth truthOf(const Evidence& /*evidence*/, bool /*sawEveryState*/,
                std::span<const Truth> parts) const override {
    if (std::ranges::count(parts, Truth::False) != 0) return Truth::False;
    return parts.empty() || std::ranges::count(parts, Truth::Unknown) != 0 ? Truth::Unknown : Truth::True;
  }
};

}  // namespace pidmc
