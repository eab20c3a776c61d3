#pragma once

#include <map>
#include <string>
#include <vector>

#include "support/random_models.hpp"

namespace pidmc::test {

/// A type, a term or a statement. Its form is its text with a `$` for each part; that of a block is "{}".
struct Syntax {
  std::string text() const;
  bool operator==(const Syntax& other) const { return form == other.form && parts == other.parts; }

  std::string form;
  std::vector<Syntax> parts;
};

/// A program that starts few threads, and whose only model errors are loops that depend on their order. It
/// has the symmetric type `S`, the record `R`, the place `box`, the function `test(d)` and the procedure
/// `help(a)`. The names of its shared variables, and no others, start with `g`.
struct ProgramSyntax {
  struct Process {
    Syntax parameter;            ///< the type of `p`
    std::vector<Syntax> locals;  ///< declarations
    Syntax body;
  };

  std::string text() const;

  int64_t symmetricValues = 2;
  std::vector<Syntax> fields, columns;  ///< types
  std::vector<Syntax> variables;        ///< declarations
  Syntax test, helpParameter, help;
  std::map<std::string, Process> processes;
  std::vector<Syntax> transitions, firstThreads;

  /// Not part of text(): four invariants and reachabilities, and then formulas of LTL and CTL.
  std::string properties;
};

ProgramSyntax randomProgramSyntax(Dice& dice);

/// Each of its processes is a `for` between a few assignments.
ProgramSyntax randomLoopSyntax(Dice& dice);

inline std::string randomProgram(Dice& dice) { return randomProgramSyntax(dice).text(); }

}  // namespace pidmc::test
