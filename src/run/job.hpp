#pragma once

#include "search/record.hpp"

namespace pidmc {

/// The job's model as it is written. Throws InputError.
Net readModel(const Job& job);

/// A job's net, with just the properties that the job decides.
struct JobNet {
  /// Throws InputError.
  explicit JobNet(const Job& job);

  Net net;
  Relations used;  ///< by the model file, its own properties included, and by the job's formulas
};

}  // namespace pidmc
