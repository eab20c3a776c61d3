#pragma once

#include "formats/promela/steps.hpp"
#include "formats/read.hpp"
#include "model/dialect.hpp"

namespace pidmc::promela {

/// Shows states and steps in the words of the Promela text. It keeps all that the reader has found out.
class Viewer final : public Dialect {
 public:
  /// Lays the program out in `net`. Throws Mistake.
  Viewer(Program program, Simplification simplification, Net& net);

  StateView viewOf(const State& state) const override;
  Action actionOf(const Instruction& note, std::span<const std::optional<Value>> values) const override;
  std::string layoutText() const override;

  const Analysis analysis;
  const Folding folding;
  const Layout layout;
  Steps steps;

 private:
  class Reader;

  std::string printed(const Node& print, std::span<const std::optional<Value>> values) const;
  std::string mtypeName(uint32_t mtype, Value value) const;
};

}  // namespace pidmc::promela
