#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

#include "formats/input/reporter.hpp"
#include "model/function_ref.hpp"

namespace pidmc::input {

/// Finds the known name closest to a misspelt one.
class Suggestion {
 public:
  explicit Suggestion(std::string_view wrong) : wrong_(wrong) {}

  void consider(std::string_view known);

  template <class Map>
  Suggestion& considerKeys(const Map& known) {
    for (const auto& entry : known) consider(entry.first);
    return *this;
  }

  /// Empty if no name was close.
  const std::string& best() const { return best_; }

  /// "did you mean 'x'?", or `advice` if no name was close.
  std::string orElse(std::string_view advice) const;

 private:
  std::string_view wrong_;
  std::string best_;
  size_t distance_ = SIZE_MAX;
};

/// Whether `written` is more likely a slip for `known` than another word. Stricter than a Suggestion, which
/// is for a name that is sure to be wrong.
bool isNearMiss(std::string_view written, std::string_view known);

/// The first few, in quotes.
std::string listed(const std::vector<std::string>& names);
/// The same for things that are not bare names.
std::string firstFew(size_t count, FunctionRef<std::string(size_t)> textOf);

/// The indices of the named things of one kind.
class NameIndex {
 public:
  /// `kind` is a singular noun, and `advice` says what to do about an unknown name that resembles none.
  explicit NameIndex(std::string_view kind, std::string_view advice = "declare it before it is used")
      : kind_(kind), advice_(advice) {}

  /// Does nothing, and returns false, if the name is taken.
  bool add(const std::string& name, size_t index);
  void declare(const std::string& name, size_t index, const Reporter& reporter, size_t offset);

  /// A second way to refer to a thing, which a name beats and several things may share. Its spacing is free.
  void addLabel(const std::string& label, size_t index);

  std::optional<uint32_t> find(const std::string& name) const;
  /// These two also take labels.
  bool knows(const std::string& name) const;
  uint32_t resolve(const std::string& name, const Reporter& reporter, size_t offset) const;
  /// A few names and labels for a message.
  std::string candidatesFor(const std::string& name) const;

 private:
  std::string_view kind_;
  std::string_view advice_;
  std::unordered_map<std::string, uint32_t> indices_;
  std::unordered_map<std::string, std::vector<uint32_t>> labels_;
  std::vector<std::string> names_;  ///< the first of each index
};

/// Hands out names that differ from all earlier ones.
class UniqueNames {
 public:
  /// `wanted` if it is free, else with a number appended.
  std::string claim(const std::string& wanted);
  bool taken(const std::string& name) const { return copies_.contains(name); }

 private:
  std::unordered_map<std::string, size_t> copies_;
};

}  // namespace pidmc::input
