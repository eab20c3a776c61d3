#include "search/cluster.hpp"

#include <cstring>

namespace pidmc {
namespace {

class Solo final : public Cluster {
 public:
  uint32_t rank() const override { return 0; }
  uint32_t size() const override { return 1; }
  void allGather(const void* mine, size_t bytes, void* all) override { std::memcpy(all, mine, bytes); }
  void allToAll(const std::vector<std::string>& messages, std::vector<std::string>& received) override {
    received = messages;
  }
  void abort(int /*exitCode*/) override {}
};

}  // namespace

bool Cluster::any(bool mine) {
  const char flag = mine ? '1' : '0';
  std::string flags(size(), '0');
  allGather(&flag, 1, flags.data());
  return flags.find('1') != std::string::npos;
}

std::string Cluster::broadcastFromLeader(const std::string& message) {
  // One rank at a time, so that the leader never holds a copy of a large model for each of them.
  std::string received = message;
  for (uint32_t target = 1; target < size(); ++target) {
    std::vector<std::string> messages(size()), answers;
    if (isLeader()) messages[target] = message;
    allToAll(messages, answers);
    if (rank() == target) received = std::move(answers[0]);
  }
  return received;
}

std::vector<std::string> Cluster::tellEveryone(const std::string& message) {
  std::vector<std::string> received;
  allToAll(std::vector<std::string>(size(), message), received);
  return received;
}

Cluster& Cluster::solo() {
  static Solo instance;
  return instance;
}

}  // namespace pidmc
