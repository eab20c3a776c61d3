#include "decide/child_process.hpp"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "search/resources.hpp"

namespace pidmc::deciding {
namespace {

/// Returns false unless all bytes were moved.
template <class Transfer>
bool transferAll(size_t bytes, const Transfer& transfer) {
  for (size_t done = 0; done < bytes;) {
    const ssize_t moved = transfer(done, bytes - done);
    if (moved == 0 || (moved < 0 && errno != EINTR)) return false;
    done += static_cast<size_t>(std::max<ssize_t>(moved, 0));
  }
  return true;
}

bool sendMessage(int socket, const Message& message) {
  const auto sendAll = [&](const void* data, size_t bytes) {
    return transferAll(bytes, [&](size_t done, size_t left) {
      return send(socket, static_cast<const char*>(data) + done, left, MSG_NOSIGNAL);
    });
  };
  const size_t size = message.size();
  return sendAll(&size, sizeof size) && sendAll(message.data(), size * sizeof(int64_t));
}

std::optional<Message> receiveMessage(int socket) {
  const auto receiveAll = [&](void* data, size_t bytes) {
    return transferAll(bytes, [&](size_t done, size_t left) {
      return recv(socket, static_cast<char*>(data) + done, left, 0);
    });
  };
  size_t size = 0;
  if (!receiveAll(&size, sizeof size)) return std::nullopt;
  Message message(size);
  if (!receiveAll(message.data(), size * sizeof(int64_t))) return std::nullopt;
  return message;
}

/// The child must not keep the store's locks, nor write to the user's terminal.
void closeAllButInput() {
#ifdef SYS_close_range
  if (syscall(SYS_close_range, 1U, ~0U, 0U) == 0) return;
#endif
  constexpr int kUsualLimit = 1024;
  for (int file = 1; file < kUsualLimit; ++file) close(file);
}

[[noreturn]] void serve(int socket, Message (*answer)(const Message&), uint64_t dataBytes) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const rlimit data{dataBytes, dataBytes}, none{0, 0};
  setrlimit(RLIMIT_DATA, &data);
  setrlimit(RLIMIT_CORE, &none);
  dup2(socket, STDIN_FILENO);
  closeAllButInput();
  try {
    while (const std::optional<Message> request = receiveMessage(STDIN_FILENO))
      sendMessage(STDIN_FILENO, answer(*request));
  } catch (...) {
    _exit(1);
  }
  _exit(0);
}

}  // namespace

ChildProcess::ChildProcess(Message (*answer)(const Message&), size_t memory) {
  const uint64_t dataBytes = processBytes("VmData:") + memory;
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return;
  child_ = fork();
  if (child_ == 0) serve(ends[1], answer, dataBytes);
  close(ends[1]);
  socket_ = ends[0];
}

ChildProcess::~ChildProcess() {
  if (socket_ >= 0) close(socket_);
  if (child_ <= 0) return;
  kill(child_, SIGKILL);
  while (waitpid(child_, nullptr, 0) < 0 && errno == EINTR) continue;
}

std::optional<Message> ChildProcess::ask(const Message& request, Budget& budget) const {
  if (child_ <= 0 || !sendMessage(socket_, request)) return std::nullopt;
  constexpr int kMillisecondsBetweenLooks = 2;
  for (pollfd reply{socket_, POLLIN, 0}; poll(&reply, 1, kMillisecondsBetweenLooks) <= 0;) {
    if (budget.isSpent()) return std::nullopt;
  }
  return receiveMessage(socket_);
}

}  // namespace pidmc::deciding
