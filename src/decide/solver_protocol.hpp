#pragma once

#include <poll.h>
#include <sys/socket.h>

#include "model/function_ref.hpp"
#include "structure/condition.hpp"

// What pidmc and its solver say to one another.
namespace pidmc::deciding {

using Message = std::vector<int64_t>;

/// A request is a list of these, each followed by what it names, and ends with a Solve. A condition is its
/// kind and its number of parts; and then those, or each slot and its factor, and the bound. The reply is 1
/// and a solution; 0 and the names of what rules one out; or empty, as it is for an empty request.
enum class Order : uint8_t {
  Declare,       ///< the number of variables
  Require,       ///< a condition
  RequireNamed,  ///< a name, and a condition
  Solve,         ///< a condition for this once
};

/// Returns false unless all bytes were moved. It never waits long without asking `givesUp`.
inline bool transferAll(pollfd socket, size_t bytes, FunctionRef<ssize_t(size_t done)> transfer,
                        FunctionRef<bool()> givesUp) {
  constexpr int kMillisecondsBetweenLooks = 2;
  for (size_t done = 0; done < bytes;) {
    if (poll(&socket, 1, kMillisecondsBetweenLooks) <= 0) {
      if (givesUp()) return false;
      continue;
    }
    const ssize_t moved = transfer(done);
    if (moved == 0 || (moved < 0 && errno != EINTR && errno != EAGAIN)) return false;
    done += static_cast<size_t>(std::max<ssize_t>(moved, 0));
  }
  return true;
}

inline bool sendMessage(int socket, const Message& message, FunctionRef<bool()> givesUp) {
  const auto sendAll = [&](const void* data, size_t bytes) {
    const auto some = [&](size_t done) {
      return send(socket, static_cast<const char*>(data) + done, bytes - done, MSG_NOSIGNAL | MSG_DONTWAIT);
    };
    return transferAll({socket, POLLOUT, 0}, bytes, some, givesUp);
  };
  const size_t size = message.size();
  return sendAll(&size, sizeof size) && sendAll(message.data(), size * sizeof(int64_t));
}

inline std::optional<Message> receiveMessage(int socket, FunctionRef<bool()> givesUp) {
  const auto receiveAll = [&](void* data, size_t bytes) {
    const auto some = [&](size_t done) {
      return recv(socket, static_cast<char*>(data) + done, bytes - done, MSG_DONTWAIT);
    };
    return transferAll({socket, POLLIN, 0}, bytes, some, givesUp);
  };
  size_t size = 0;
  if (!receiveAll(&size, sizeof size)) return std::nullopt;
  Message message(size);
  if (!receiveAll(message.data(), size * sizeof(int64_t))) return std::nullopt;
  return message;
}

}  // namespace pidmc::deciding
