#pragma once

#include "search/record.hpp"

namespace pidmc {

inline std::string_view commandOf(const Job& job) {
  return job.decides() ? "decide" : job.check ? "check" : "explore";
}

/// Gives the job all that its model includes. Throws InputError.
void loadIncludes(Job& job);

/// The job's model as it is written. Throws InputError.
Net readModel(const Job& job, const KeptLayout& layout = {});

/// A job's net, with just the properties that the job decides.
struct JobNet {
  /// Throws InputError and LayoutMisfit.
  explicit JobNet(const Job& job, const KeptLayout& layout = {});

  Net net;
  Relations used;  ///< by the model file, its own properties included, and by the job's formulas
};

}  // namespace pidmc
