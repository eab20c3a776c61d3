#include "decide/solver_process.hpp"

#include <unistd.h>

#include <array>

#include "base/companions.hpp"

namespace pidmc::deciding {
namespace {

const std::string& solverPath() {
  static const std::string path = findCompanion("pidmc-solver");
  return path;
}

std::string findObstacle() {
  if (solverPath().empty()) return "pidmc-solver, which needs Z3 to be built, is not installed";
  // It is slow to start only on a machine that is overloaded, and a time limit should not wait for that.
  Budget budget(std::chrono::seconds(1), size_t{1} << 20, [] { return false; });
  const bool works = SolverProcess(budget.memory).ask({}, budget) || budget.isSpent();
  return works ? "" : solverPath() + " does not start; Z3's library may be missing";
}

}  // namespace

SolverProcess::SolverProcess(size_t memory) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return;
  child_.emplace(ChildProcess::Launch{{solverPath(), std::to_string(memory)},
                                      {ends[1], ChildProcess::kDiscarded, ChildProcess::kDiscarded}});
  close(ends[1]);
  socket_ = ends[0];
}

SolverProcess::~SolverProcess() {
  if (socket_ >= 0) close(socket_);
}

std::optional<Message> SolverProcess::ask(const Message& request, Budget& budget) const {
  const auto givesUp = [&] { return budget.isSpent(); };
  if (!child_ || child_->error() != 0 || !sendMessage(socket_, request, givesUp)) return std::nullopt;
  return receiveMessage(socket_, givesUp);
}

const std::string& obstacleToZ3() {
  static const std::string obstacle = findObstacle();
  return obstacle;
}

}  // namespace pidmc::deciding
