#pragma once

#include <atomic>

#include "model/net.hpp"

namespace pidmc::deciding {

/// Something to ask of states: a truth value, or a number that should be large.
struct Probe {
  const Expr* formula;
  uint32_t variables = 0;
  bool isNumber = false;
};

/// How something was found out.
struct Grounds {
  std::string method;
  std::vector<std::string> proof;
};

/// Is there a state in which a formula holds; or how large does a number get? State properties come down to
/// these, and they simplify temporal ones. Methods read a goal, and only the GoalTable changes it.
struct Goal {
  enum class Status : uint8_t { Open, Claimed, Reached, Unreachable, Dropped };
  enum class Role : uint8_t {
    Whole,  ///< it decides its property, and a path to it is the trace
    Part,
    Hint,     ///< it may simplify a temporal formula
    KeyHint,  ///< it may decide one
  };

  Probe probe() const { return {&formula, variables, isNumber}; }
  bool isOpen() const { return status.load(std::memory_order_relaxed) == Status::Open; }

  Expr formula;
  uint32_t variables = 0;
  bool isNumber = false, isAboutDeadlock = false;
  std::atomic<Role> role = Role::Whole;
  uint32_t property = kNoIndex, part = kNoIndex;

  std::atomic<Status> status = Status::Open;
  /// For a number: the largest that a state has, and the largest that one may have.
  std::atomic<Value> best = std::numeric_limits<Value>::min(), ceiling = std::numeric_limits<Value>::max();
  Grounds grounds;  ///< of its status, or of its ceiling
  /// A bit for each method that has done all it can.
  std::atomic<uint32_t> exhausted = 0;
};

}  // namespace pidmc::deciding
