#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "model/net.hpp"

namespace pidmc::input {

/// The text being read, and the way to complain about a byte of it.
class Reporter {
 public:
  /// Reports on the last of the net's sources, to which no other may be added meanwhile.
  explicit Reporter(Net& net, bool underlyingNet = false)
      : source_(net.sources.back()),
        index_(static_cast<uint32_t>(net.sources.size() - 1)),
        net_(net),
        underlyingNet_(underlyingNet) {}

  /// Reports on a text that leaves no position in the net.
  Reporter(const Source& source, Net& net) : source_(source), net_(net) {}

  std::string_view text() const { return source_.text; }
  Position at(size_t offset) const { return {index_, static_cast<uint32_t>(offset)}; }

  [[noreturn]] void fail(size_t offset, std::string_view message) const;
  template <class First, class... Rest>
  [[noreturn]] void fail(size_t offset, fmt::format_string<const First&, const Rest&...> pattern,
                         const First& first, const Rest&... rest) const {
    fail(offset, fmt::format(pattern, first, rest...));
  }
  void warn(size_t offset, std::string_view message) const;
  void warnOnce(size_t offset, const std::string& message);
  bool wantsWarnings() const;

  /// Refuses a feature that changes the behaviour or, under `--underlying-net`, warns that it is dropped.
  void unsupported(size_t offset, std::string_view feature);

  /// See Net::noteCorrection() and Net::refuseSince().
  void noteIgnoredBefore(uint32_t since, size_t offset, std::string_view feature) const;
  void refuseSince(uint32_t since, size_t offset, std::string_view message) const {
    net_.refuseSince(since, at(offset), message);
  }

 private:
  void warnInAnyCase(size_t offset, const std::string& message);

  const Source& source_;
  uint32_t index_ = 0;
  Net& net_;
  bool underlyingNet_ = false;
  std::unordered_set<std::string> said_;
};

}  // namespace pidmc::input
