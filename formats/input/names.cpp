#include "formats/input/names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "formats/input/characters.hpp"

namespace pidmc::input {
namespace {

constexpr size_t kLongestCompared = 63;

/// Insertions, deletions, replacements and swaps of neighbours; letter case is free.
size_t editDistance(std::string_view left, std::string_view right) {
  std::array<std::array<size_t, kLongestCompared + 1>, 3> rows{};
  const auto same = [&](size_t i, size_t j) { return lowerCase(left[i - 1]) == lowerCase(right[j - 1]); };
  for (size_t i = 0; i <= left.size(); ++i) {
    auto& row = rows[i % 3];
    const auto& above = rows[(i + 2) % 3];
    for (size_t j = 0; j <= right.size(); ++j) {
      if (i == 0 || j == 0) {
        row[j] = i + j;
        continue;
      }
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i - 1, j) && same(i, j - 1)) {
        row[j] = std::min(row[j], rows[(i + 1) % 3][j - 2] + 1);
      }
    }
  }
  return rows[left.size() % 3][right.size()];
}

}  // namespace

void Suggestion::consider(std::string_view known) {
  const auto [shorter, longer] = std::minmax({known.size(), wrong_.size()});
  const size_t allowed = std::min<size_t>(longer / 3, 3);
  if (known == wrong_ || longer > kLongestCompared || longer - shorter > allowed) return;
  const size_t distance = editDistance(wrong_, known);
  if (distance > allowed || distance > distance_ || (distance == distance_ && known > best_)) return;
  distance_ = distance;
  best_ = known;
}

std::string Suggestion::orElse(std::string_view advice) const {
  return best_.empty() ? std::string(advice) : fmt::format("did you mean '{}'?", best_);
}

bool isNearMiss(std::string_view written, std::string_view known) {
  const auto [shorter, longer] = std::minmax({written.size(), known.size()});
  if (shorter == 0 || longer > kLongestCompared || longer - shorter > 2) return false;
  const size_t distance = editDistance(written, known);
  if (distance == 0) return true;
  if (written.size() < 3) return false;
  // Words that start differently, as `tries` and `retries` or `one` and `done`, are seldom confused.
  const bool startAlike = lowerCase(written[0]) == lowerCase(known[0]);
  if (distance > 1) return distance == 2 && startAlike && longer >= 7;
  const std::string left = lowerCase(written), right = lowerCase(known);
  if (std::is_permutation(left.begin(), left.end(), right.begin(), right.end())) return true;
  // Of three letters, one replaced makes another word: `req`, `res`, `rep`.
  return startAlike ? longer > 3 : longer > 4;
}

std::string firstFew(size_t count, FunctionRef<std::string(size_t)> textOf) {
  constexpr size_t kMostListed = 10;
  std::string list;
  for (size_t i = 0; i < std::min(count, kMostListed); ++i) list += (i == 0 ? "" : ", ") + textOf(i);
  return count > kMostListed ? fmt::format("{} and {} more", list, count - kMostListed) : list;
}

std::string listed(const std::vector<std::string>& names) {
  return firstFew(names.size(), [&](size_t i) { return "'" + names[i] + "'"; });
}

bool NameIndex::add(const std::string& name, size_t index) {
  if (!indices_.try_emplace(name, static_cast<uint32_t>(index)).second) return false;
  names_.resize(std::max(names_.size(), index + 1));
  if (names_[index].empty()) names_[index] = name;
  return true;
}

void NameIndex::addLabel(const std::string& label, size_t index) {
  if (label.empty()) return;
  std::vector<uint32_t>& bearers = labels_[withSingleSpaces(label)];
  if (bearers.empty() || bearers.back() != index) bearers.push_back(static_cast<uint32_t>(index));
}

bool NameIndex::knows(const std::string& name) const {
  return indices_.contains(name) || (!labels_.empty() && labels_.contains(withSingleSpaces(name)));
}

void NameIndex::declare(const std::string& name, size_t index, const Reporter& reporter, size_t offset) {
  if (!add(name, index)) reporter.fail(offset, "{} '{}' is declared twice; rename one of them", kind_, name);
}

std::optional<uint32_t> NameIndex::find(const std::string& name) const {
  const auto found = indices_.find(name);
  return found == indices_.end() ? std::nullopt : std::optional(found->second);
}

uint32_t NameIndex::resolve(const std::string& name, const Reporter& reporter, size_t offset) const {
  if (const auto index = find(name)) return *index;
  const std::string wanted = withSingleSpaces(name);
  if (const auto index = find(wanted)) return *index;
  if (const auto labelled = labels_.find(wanted); labelled != labels_.end()) {
    if (labelled->second.size() == 1) return labelled->second[0];
    std::vector<std::string> bearers;
    for (const uint32_t index : labelled->second) bearers.push_back(names_.at(index));
    reporter.fail(offset, "several {}s are labelled '{}'; write one of {}", kind_, name, listed(bearers));
  }
  const std::string advice = names_.empty()
                                 ? std::string(advice_)
                                 : fmt::format("{} (there are {})", advice_, candidatesFor(wanted));
  reporter.fail(offset, "unknown {} '{}'; {}", kind_, name,
                Suggestion(name).considerKeys(indices_).considerKeys(labels_).orElse(advice));
}

std::string NameIndex::candidatesFor(const std::string& name) const {
  std::vector<std::string> candidates = names_;
  for (const auto& [label, bearers] : labels_) {
    if (!indices_.contains(label)) candidates.push_back(label);
  }
  std::sort(candidates.begin() + static_cast<std::ptrdiff_t>(names_.size()), candidates.end());
  // A long label is often typed in part.
  std::stable_partition(candidates.begin(), candidates.end(),
                        [part = lowerCase(name)](const std::string& known) {
                          return lowerCase(known).find(part) != std::string::npos;
                        });
  return listed(candidates);
}

std::string UniqueNames::claim(const std::string& wanted) {
  std::string name = wanted;
  while (!copies_.try_emplace(name, 1).second) name = fmt::format("{}_{}", wanted, ++copies_[wanted]);
  return name;
}

}  // namespace pidmc::input
