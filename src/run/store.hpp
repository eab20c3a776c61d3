#pragma once

#include "run/job.hpp"
#include "storage/store_directory.hpp"

namespace pidmc {

/// A run as of one checkpoint: its directory, its record, and the net that the record describes.
class Store {
 public:
  /// Reads the last checkpoint, and changes nothing. Throws storage::StoreError.
  explicit Store(const storage::StoreDirectory& location) : Store(location, location.readManifest()) {}
  Store(storage::StoreDirectory location, const std::string& manifest);

  /// A run that has not started, nor been written anywhere. Throws InputError.
  Store(Job job, Reduction reduction, uint32_t shares);

  Store(const Store&) = delete;

  const Net& net() const { return jobNet_.net; }
  const StateSpace& space() const { return *space_; }

  storage::StoreDirectory directory;
  RunRecord record;

 private:
  JobNet jobNet_;
  std::optional<StateSpace> space_;
};

}  // namespace pidmc
