#pragma once

#include <vector>

#include "model/net.hpp"

namespace pidmc {

/// The order in which a transition's variables get their values and its conditions are tested. A condition
/// is tested early only where that cannot hide a model error or raise one too soon.
struct BindingPlan {
  struct Column {
    enum class Role : uint8_t {
      Known,    ///< its value follows from earlier actions
      Bind,     ///< gives a variable its value
      Repeat,   ///< the same variable as an earlier column
      Ignored,  ///< an expression that is tested later
    };
    Role role;
    const Expr* argument;
  };

  struct Action {
    enum class Kind : uint8_t { Match, Require, Guard, Choose, PickThread, CheckThread };

    Kind kind;
    const Arc* arc = nullptr;
    const Expr* guard = nullptr;
    uint32_t variable = 0;
    std::vector<Column> columns;
    size_t knownPrefix = 0;
    bool ignoresColumns = false;
  };

  struct Input {
    const Arc* arc;
    bool taken;
    bool tested;  ///< the actions have already shown that the tokens are there
  };

  /// With `listReads`, every read arc is among the inputs; otherwise only those left to test.
  BindingPlan(const Transition& transition, bool listReads);

  const Transition* transition;
  std::vector<Action> actions;
  std::vector<Input> inputs;
  std::vector<const Expr*> lateGuards;
  std::vector<uint32_t> pidVariables;  ///< without the spawned ones
  bool inputsTested = true;
  bool relatesNewPids = false;
  size_t widestToken = 0;
};

}  // namespace pidmc
