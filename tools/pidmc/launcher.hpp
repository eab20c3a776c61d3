#pragma once

#include <memory>

#include "search/cluster.hpp"

namespace pidmc::cli {

/// The other ranks, if mpirun or srun started several; otherwise null. Throws InputError if MPI cannot be
/// loaded.
std::unique_ptr<Cluster> joinCluster();

}  // namespace pidmc::cli
