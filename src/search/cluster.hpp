#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace pidmc {

/// The processes of one run. Every operation is collective: all ranks call the same ones in the same order.
class Cluster {
 public:
  virtual ~Cluster() = default;

  virtual uint32_t rank() const = 0;
  virtual uint32_t size() const = 0;

  /// Puts every rank's `bytes` bytes into `all`, by rank.
  virtual void allGather(const void* mine, size_t bytes, void* all) = 0;

  /// Sends the i-th message to rank i, and puts those that come into `received`, by sender.
  virtual void allToAll(const std::vector<std::string>& messages, std::vector<std::string>& received) = 0;

  /// Ends every rank. Not collective.
  virtual void abort(int exitCode) = 0;

  bool isLeader() const { return rank() == 0; }
  bool any(bool mine);
  void barrier() { any(false); }
  std::string broadcastFromLeader(const std::string& message);
  std::vector<std::string> tellEveryone(const std::string& message);

  /// A cluster of this process alone.
  static Cluster& solo();
};

}  // namespace pidmc
