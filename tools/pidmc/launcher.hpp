#pragma once

#include <memory>

#include "search/cluster.hpp"

namespace pidmc::cli {

/// How this process was started.
struct Launch {
  /// Joins the other ranks, if a launcher started several.
  Launch();

  std::unique_ptr<Cluster> ranks;  ///< null if it is alone, or cannot reach the others
  std::string fault;               ///< why it cannot
};

/// Why several ranks could not be used; empty if they could.
std::string obstacleToMpi();

}  // namespace pidmc::cli
