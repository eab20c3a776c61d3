#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "model/domain.hpp"
#include "model/source.hpp"

// A store keeps its model's text, and readers get better. This is what a store has to know about that.
namespace pidmc {

/// Rises with each release in which a reader makes another model of a text that it accepted before, or
/// refuses one. No reader keeps the old way: it says where it has changed, with one of these numbers.
constexpr uint32_t kSecondReading = 2, kThirdReading = 3, kCurrentReading = kThirdReading;

/// Something that the readings before `since` may have got wrong.
struct Correction {
  uint32_t since;
  Position at;
  std::string what;
};

/// What analyses have decided about the keys of a model, by name. See src/passes/kept_layout.hpp.
using KeptLayout = std::map<std::string, std::vector<Value>>;

/// A kept layout is not one of this model.
struct LayoutMisfit {};

struct Reading {
  /// What is refused only since a later reading is let through, so that the store which has it still opens.
  uint32_t acceptedBy = kCurrentReading;
  std::string refusal;  ///< why no verdict can be trusted, if that has happened outside the properties
  std::vector<Correction> corrections;  ///< the first of each reading
  KeptLayout layout;
};

}  // namespace pidmc
