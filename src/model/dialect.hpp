#pragma once

#include <span>

#include "model/state.hpp"

namespace pidmc {

/// A value as its model's language has it.
struct Datum {
  enum class Kind : uint8_t { Number, Name, Record, Array, Queue };

  bool operator==(const Datum&) const = default;

  std::string name;  ///< of a variable or a field
  Kind kind = Kind::Number;
  Value number = 0;
  std::string text;  ///< for a Name
  std::vector<Datum> parts;
};

struct ProcessView {
  std::string name;
  Value number;
  uint32_t statement;  ///< at which it stands
  std::vector<std::string> labels;
  bool mayStay;  ///< it is not stuck if it waits there for ever
  std::vector<Datum> locals;
};

struct StateView {
  std::vector<Datum> variables;
  std::vector<ProcessView> processes;  ///< by number
};

/// A statement that a process has executed within a step.
struct Action {
  std::string process;
  Value number;
  uint32_t statement;
  std::optional<std::string> printed;
  bool fails = false;    ///< it is an assertion that does not hold
  uint64_t leftOut = 0;  ///< see Note
};

/// What a reader leaves with a net whose variables and transitions are not those that the user wrote, so that
/// results can be told in the user's words.
class Dialect {
 public:
  virtual ~Dialect() = default;

  virtual StateView viewOf(const State& state) const = 0;
  /// `values` are those of a Note's arguments, where they have any.
  virtual Action actionOf(const Instruction& note, std::span<const std::optional<Value>> values) const = 0;
  /// The same for two readings of one model only if their states are laid out alike.
  virtual std::string layoutText() const = 0;

  /// The formulas that were read with the model, since they decide what its states have to keep.
  std::vector<Property> asked;
  std::vector<PrivateSteps> privateSteps;
};

}  // namespace pidmc
