#include "base/child_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

namespace pidmc {
namespace {

std::vector<char*> pointersTo(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

}  // namespace

ChildProcess::ChildProcess(Launch launch) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int index = 0; const int descriptor : launch.descriptors) {
    if (descriptor == kDiscarded) {
      posix_spawn_file_actions_addopen(&actions, index, "/dev/null", O_WRONLY, 0);
    } else {
      posix_spawn_file_actions_adddup2(&actions, descriptor, index <= STDERR_FILENO ? index : descriptor);
    }
    ++index;
  }
  if (!launch.folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, launch.folder.c_str());
  error_ = posix_spawn(&id_, launch.words[0].c_str(), &actions, nullptr, pointersTo(launch.words).data(),
                       launch.environment.empty() ? environ : pointersTo(launch.environment).data());
  posix_spawn_file_actions_destroy(&actions);
  if (error_ != 0) id_ = -1;
}

ChildProcess::~ChildProcess() {
  if (id_ > 0) kill(id_, SIGKILL);
  wait();
}

int ChildProcess::wait() {
  int status = 0;
  while (id_ > 0 && waitpid(id_, &status, 0) < 0 && errno == EINTR) continue;
  id_ = -1;
  return status;
}

}  // namespace pidmc
