#pragma once

#include "model/net.hpp"

namespace pidmc {

/// A part of the state that some code may touch.
struct Access {
  enum class Root : uint8_t {
    Shared,
    Local,    ///< of the running thread
    Place,    ///< the path has a selector for each column, or none
    Threads,  ///< which are live; the path says which one is meant, if it is not all
    Points,   ///< where they stand; likewise
    Everything,
  };

  /// One level down from a variable.
  struct Selector {
    enum class Kind : uint8_t { Field, Constant, Variable, Any, Front, Back };

    bool operator==(const Selector&) const = default;

    Kind kind;
    Value value = 0;  ///< for the first three
  };

  /// In a step of a process, the entry of the running thread.
  static constexpr Selector kOwn{Selector::Kind::Variable, 0};

  Root root;
  uint32_t index = 0;  ///< of the variable or the place
  std::vector<Selector> path;
  bool isIndex = false;  ///< it is read to find another part
};

/// Whether two different threads may touch the same thing by these. The two ends of a queue count as
/// different things: where a push and a pop are both possible, their order does not matter.
bool mayOverlap(const Access& ours, const Access& theirs);

/// What some code may read, write and do, gathered from the tables in model/operations.hpp.
struct Effects {
  Effects() = default;
  explicit Effects(const Instruction& instruction) { add(instruction); }
  explicit Effects(const Transition& transition);

  void add(const Instruction& instruction);
  void addReads(const Expr& expr, bool isIndex = false);

  /// With the reads of its indices.
  void addWrite(const Expr& target);

  /// Whether steps of two different threads with these may enable or disable one another, or not commute.
  bool conflictsWith(const Effects& other) const;

  std::vector<Access> reads, writes;
  bool waits = false, chooses = false, asserts = false, mayFail = false;
  bool makesPids = false, spawns = false, ends = false;

 private:
  std::optional<Access> locate(const Expr& part, bool isIndex);
};

}  // namespace pidmc
