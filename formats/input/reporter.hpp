#pragma once

#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "model/net.hpp"

namespace pidmc::input {

/// The reading that began to heed PNML's tool data, modules, `<marking>` and more spellings of arc types, and
/// to tell TINA's scripts from its nets.
constexpr uint32_t kSecondReading = 2;

/// The text being read, and the way to complain about a byte of it.
class Reporter {
 public:
  /// Reports on the last of the net's sources, to which no other may be added meanwhile.
  explicit Reporter(Net& net, bool underlyingNet = false, uint32_t reading = UINT32_MAX)
      : source_(net.sources.back()),
        index_(static_cast<uint32_t>(net.sources.size() - 1)),
        warnings_(net.warnings),
        underlyingNet_(underlyingNet),
        reading_(reading) {}

  /// Reports on a text that leaves no position in the net.
  Reporter(const Source& source, Net& net) : source_(source), warnings_(net.warnings) {}

  std::string_view text() const { return source_.text; }
  Position at(size_t offset) const { return {index_, static_cast<uint32_t>(offset)}; }

  [[noreturn]] void fail(size_t offset, std::string_view message) const;
  void warn(size_t offset, std::string_view message) const;
  void warnOnce(size_t offset, const std::string& message);
  bool wantsWarnings() const;

  /// Refuses a feature that changes the behaviour or, under `--underlying-net`, warns that it is dropped.
  void unsupported(size_t offset, std::string_view feature);

  /// Whether to read a feature that only the readings from `since` on heed. If not, it warns of that.
  bool heeds(uint32_t since, size_t offset, std::string_view feature);

 private:
  void warnInAnyCase(size_t offset, const std::string& message);

  const Source& source_;
  uint32_t index_ = 0;
  std::vector<std::string>& warnings_;
  bool underlyingNet_ = false;
  uint32_t reading_ = UINT32_MAX;
  std::unordered_set<std::string> said_;
};

}  // namespace pidmc::input
