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

}  // namespace pidmc::cli
