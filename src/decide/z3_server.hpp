#pragma once

#include "decide/child_process.hpp"
#include "structure/condition.hpp"

namespace pidmc::deciding {

/// Why there is no Z3; empty if there is. The first call loads it.
const std::string& obstacleToZ3();

/// A request is a list of these, each followed by what it names, and ends with a Solve. A condition is its
/// kind and its number of parts; and then those, or each slot and its factor, and the bound.
enum class Order : uint8_t {
  Declare,       ///< the number of variables
  Require,       ///< a condition
  RequireNamed,  ///< a name, and a condition
  Solve,         ///< a condition for this once
};

/// For a child process, which remembers all its requests. The reply is 1 and a solution; 0 and the names of
/// what rules one out; or empty.
Message answerWithZ3(const Message& request);

}  // namespace pidmc::deciding
