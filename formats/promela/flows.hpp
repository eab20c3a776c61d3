#pragma once

#include <map>
#include <set>

#include "formats/promela/ranges.hpp"
#include "model/function_ref.hpp"

namespace pidmc::promela {

/// Sorts variables, fields of messages and the indices of arrays into *classes*: two are in one if a value
/// can pass between them or they are compared, whatever the order of the statements (Steensgaard's analysis).
/// That tells which channels a variable may hold, and what is done with the numbers of processes.
class Flows {
 public:
  struct Class {
    std::set<uint32_t> channels;   ///< their declarations
    std::set<uint32_t> proctypes;  ///< whose numbers it has
    std::map<Value, Position> constants;
    std::vector<uint32_t> message;  ///< a member of each field's class
    Range fits = kInt;              ///< every one of its variables and fields
    Value shortestArray = kInt.high;
    std::optional<Mistake> misuse;  ///< something that would tell two numbers apart
  };

  /// `isDeadStore(proctype, node)`; with kNoIndex for the proctype, the node is a declaration and its initial
  /// value is meant.
  Flows(const Program& program, FunctionRef<bool(uint32_t, uint32_t)> isDeadStore);

  const Class& ofValues(uint32_t declaration) const { return at(2 * declaration); }
  const Class& ofIndices(uint32_t declaration) const { return at(2 * declaration + 1); }
  const Class& ofNumbers(uint32_t proctype) const { return at(firstOfProctypes_ + proctype); }
  const Class& at(uint32_t member) const { return classes_[find(member)]; }
  /// Null for a constant, and for what is computed.
  const Class* of(const Term& term) const;

  /// Whether it is declared with its channels, and always holds those.
  bool isFixed(uint32_t declaration) const;
  bool isAssigned(uint32_t declaration) const { return assigned_.contains(declaration); }
  /// Whether it, or a field in it, is declared with channels.
  bool holdsChannels(const Declaration& declared) const;

 private:
  uint32_t find(uint32_t member) const;
  uint32_t addClass();
  Class& change(uint32_t member) { return classes_[find(member)]; }
  void unite(uint32_t first, uint32_t second);
  void spoil(uint32_t member, Position at, const char* reason);
  uint32_t memberOf(const Term& term) const;

  void noteDeclaration(uint32_t index, bool startsDead);
  void noteStatement(const Node& node);
  void noteMessage(const std::vector<Term>& terms, bool isSorted);
  void noteChannels();
  void flow(const Term& term, uint32_t into);
  void test(const Term& term);
  void compute(const Term& term);
  void locate(const Term& term);

  const Program& program_;
  const uint32_t firstOfProctypes_;
  mutable std::vector<uint32_t> leaders_;
  std::vector<Class> classes_;
  std::set<uint32_t> assigned_, passedOn_;  ///< declarations
  bool onlyPrints_ = false;
};

}  // namespace pidmc::promela
