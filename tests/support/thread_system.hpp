#pragma once

#include <optional>

#include "support/random_models.hpp"

namespace pidmc::test {

/// A small random program whose threads may come and go, with fairness of every form and questions about each
/// thread. It is decided here by brute force, with no renaming: a thread has a numbered slot, which is used
/// again once nothing mentions it, and fairness is owed slot by slot.
struct ThreadSystem {
  enum class Test : uint8_t { Always, Low, High, Unowned, OwnsIt, OtherOwns };
  enum class Effect : uint8_t { None, Lower, Raise, Own, Disown, Post, Spawn, End };
  struct Command {
    int from, to;
    Test test;
    Effect effect;
  };
  /// Transitions with a variable: a thread, a symmetric value, a record from a place, and a number.
  enum Rule : size_t { kHand, kTurn, kDeliver, kSet, kRules };
  enum class Fair : uint8_t { No, Weak, Strong, WeakPerValue, StrongPerValue };
  enum class Over : uint8_t { Nothing, Thread, TwoThreads, SymmetricValue, ThreadAndValue };
  enum class Pattern : uint8_t { Always, Eventually, Recurs, Persists, Responds };
  struct Question {
    Over over;
    Pattern pattern;
    size_t first, second;  ///< atoms
  };

  explicit ThreadSystem(Dice& dice);

  std::string text() const;
  bool spawns() const;
  bool holds(const Question& question) const;

  std::vector<Command> commands[2];
  Fair processFairness[2];
  int firstThreads[2];
  std::optional<Test> rules[kRules];
  Fair ruleFairness[kRules];
  std::vector<Question> questions;
};

}  // namespace pidmc::test
