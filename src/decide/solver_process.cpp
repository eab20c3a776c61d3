#include "decide/solver_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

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
  std::string program = solverPath(), bytes = std::to_string(memory);
  const std::array<char*, 3> words{program.data(), bytes.data(), nullptr};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  for (const int output : {STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&actions, output, "/dev/null", O_WRONLY, 0);
  if (posix_spawn(&child_, program.c_str(), &actions, nullptr, words.data(), environ) != 0) child_ = -1;
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  socket_ = ends[0];
}

SolverProcess::~SolverProcess() {
  if (child_ > 0) kill(child_, SIGKILL);
  if (socket_ >= 0) close(socket_);
  while (child_ > 0 && waitpid(child_, nullptr, 0) < 0 && errno == EINTR) continue;
}

std::optional<Message> SolverProcess::ask(const Message& request, Budget& budget) const {
  const auto givesUp = [&] { return budget.isSpent(); };
  if (child_ <= 0 || !sendMessage(socket_, request, givesUp)) return std::nullopt;
  return receiveMessage(socket_, givesUp);
}

const std::string& obstacleToZ3() {
  static const std::string obstacle = findObstacle();
  return obstacle;
}

}  // namespace pidmc::deciding
