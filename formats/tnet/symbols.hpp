#pragma once

#include <functional>
#include <string>
#include <unordered_map>
#include <vector>

#include "formats/input/names.hpp"
#include "formats/tnet/lexer.hpp"

namespace pidmc::tnet {

/// A constant, an enum member, a type, a shared variable or a `def`.
struct Symbol {
  enum class Kind : uint8_t { Constant, Type, Variable, Definition };

  Domain domain;
  Value value = 0;  ///< for the last two, an index
  Kind kind = Kind::Constant;
  uint32_t offset = 0;  ///< of its declaration

  bool isType() const { return kind == Kind::Type; }
  bool isOfState() const { return kind == Kind::Variable || kind == Kind::Definition; }
};

/// The names declared so far.
struct Symbols {
  /// Starts with those of `net`, where places and transitions also answer to their ids and labels.
  explicit Symbols(const Net& net);

  const Symbol* find(const std::string& name) const;
  const Domain* findType(const Token& name) const;
  /// Whether anything of the model has this name.
  bool declares(const std::string& name) const {
    return find(name) != nullptr || places.knows(name) || transitions.knows(name);
  }
  void declare(const Token& name, const Symbol& symbol, const input::Reporter& reporter);

  std::unordered_map<std::string, Symbol> values;
  /// Those of a net that has been read. In a formula, their names are free for places and variables.
  std::unordered_map<std::string, Domain> earlierTypes;
  /// For each enum of an imported net, in which two enums may have members of one name.
  std::vector<input::NameIndex> members;
  input::NameIndex places{"place", "use the name of a place that is declared earlier"};
  input::NameIndex transitions{"transition", "use the name of a transition that is declared earlier"};
  input::NameIndex processes{"process", "declare it with 'process'"};
  input::NameIndex procedures{"procedure", "declare it with 'procedure'"};
  input::NameIndex labels{"label", "write it before a statement, as in 'name: skip;'"};

  /// A declaration that is read out of turn does not see the values that are declared after this offset.
  uint32_t horizon = UINT32_MAX;
  /// Checks a `def` that is yet to be checked.
  std::function<void(const Token& use, size_t index)> completeDefinition;
};

/// The variables of one transition, property or `init`.
class Scope {
 public:
  struct Entry {
    Variable variable;
    size_t uses = 0;
    size_t idleUses = 0;  ///< those among them that neither test its value nor pass it on
    bool spawned = false;
    bool implicit = false;  ///< nothing but standing in a pattern makes it a variable
    std::string asRead;     ///< if its token is given back as it was taken, the arc that would read it
  };

  /// Adds a variable, which hides any other of its name until it is closed.
  uint32_t open(const Token& name, const Domain& domain, const input::Reporter& reporter);
  /// Adds one that has no name, and is no part of a binding.
  uint32_t addScratch(const Domain& domain);
  /// Ends the visibility of the variables from index `first` on.
  void closeFrom(size_t first);

  std::optional<uint32_t> find(const Token& name) const;
  Entry& operator[](size_t index) { return entries_[index]; }
  const Entry& operator[](size_t index) const { return entries_[index]; }
  size_t size() const { return entries_.size(); }
  std::vector<Variable> variables() const;

  /// The variables before this one are out of sight, as a transition's are in a procedure.
  size_t firstVisible = 0;

  void noteConstant(const std::string& name) { mentioned_.insert(name); }

  /// The closest variable, constant or enum member to `name`.
  input::Suggestion suggest(const std::string& name, const Symbols& symbols) const;
  /// A misspelt constant or enum member passes as a variable, so this warns of those that look like one.
  void warnOfLikelyTypos(const Symbols& symbols, const input::Reporter& reporter) const;

 private:
  std::vector<Entry> entries_;
  std::vector<uint32_t> open_;
  std::unordered_map<std::string, std::vector<uint32_t>> visible_;
  std::unordered_set<std::string> mentioned_;
};

}  // namespace pidmc::tnet
