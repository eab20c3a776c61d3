#pragma once

#include "model/program.hpp"

namespace pidmc {

/// The name of the property that no `assert` fails.
constexpr std::string_view kAssertions = "assertions";

/// The variable of a `forall` that leads an LTL formula, and keeps its value along the whole run.
struct Followed {
  std::string name;
  Domain type;
  Expr range;  ///< EveryThread or EveryValue
  uint32_t variable = 0;
  Position at;
};

struct Property {
  /// The numbers are part of the store format. Each kind has a Checker.
  enum class Kind : uint8_t {
    Invariant,
    Reachable,
    Bound,          ///< the largest value of an integer `formula`
    EachReachable,  ///< every operand of `formula` holds in some state
    SomeInvariant,  ///< some operand of `formula` holds in every state
    Ltl,
    Ctl,
    Bounded,  ///< no run pumps tokens up; `formula` counts them all
    AllOf,    ///< all the other properties of its examination hold
  };

  /// What a verdict rests on.
  enum class Basis : uint8_t {
    States,  ///< each taken alone
    Runs,    ///< the fair ones
    Tree,    ///< of all runs
    Pump,    ///< a path on which a state covers an earlier one
    Others,  ///< their verdicts
  };

  struct Facts {
    std::string_view name;
    Basis basis = Basis::States;
    bool isExistential = false;  ///< states that are found make it true, rather than false
    bool hasParts = false;       ///< each operand of its formula is sought by itself
    bool isNumber = false;
  };

  static constexpr Facts factsOf(Kind kind) {
    switch (kind) {
      case Kind::Invariant: return {"invariant"};
      case Kind::Reachable: return {.name = "reachable", .isExistential = true};
      case Kind::Bound: return {.name = "bound", .isNumber = true};
      case Kind::EachReachable: return {.name = "each_reachable", .isExistential = true, .hasParts = true};
      case Kind::SomeInvariant: return {.name = "some_invariant", .hasParts = true};
      case Kind::Ltl: return {"ltl", Basis::Runs};
      case Kind::Ctl: return {"ctl", Basis::Tree};
      case Kind::Bounded: return {"bounded", Basis::Pump};
      case Kind::AllOf: return {"all_of", Basis::Others};
    }
    return {};
  }

  /// Those that a user can give as a formula.
  static constexpr Kind kWrittenKinds[] = {Kind::Invariant, Kind::Reachable, Kind::Bound, Kind::Ltl,
                                           Kind::Ctl};

  std::string name;
  Kind kind = Kind::Invariant;
  Expr formula;
  uint32_t variables = 0;  ///< how many variables its quantifiers bind
  Position at;
  std::string examination;         ///< the one that it is, or is a part of
  std::string undecidable;         ///< why no run can decide it, if that is so
  std::vector<Followed> followed;  ///< outermost first
  bool isWatched = false;          ///< nobody has asked for it, so it keeps no run going
  bool isRefused = false;          ///< only a store may still have it; `undecidable` says why

  Facts facts() const { return factsOf(kind); }
  bool restsOn(Basis basis) const { return facts().basis == basis; }
  bool temporal() const { return restsOn(Basis::Runs) || restsOn(Basis::Tree); }
  bool isAssertions() const { return formula.op == Op::Not && formula.operands[0].op == Op::AssertionFails; }
};

inline std::string_view nameOf(Property::Kind kind) { return Property::factsOf(kind).name; }

}  // namespace pidmc
