#pragma once

#include "run/job.hpp"
#include "storage/store_directory.hpp"

namespace pidmc {

/// The record of the last checkpoint. Throws storage::StoreError.
RunRecord readRecord(const storage::StoreDirectory& directory);

/// A run as of one checkpoint: its directory, its record, and the net that the record describes.
class Store {
 public:
  /// Reads the last checkpoint and its model, and changes nothing. Throws storage::StoreError.
  explicit Store(const storage::StoreDirectory& location);

  /// Has no net until load().
  Store(storage::StoreDirectory location, RunRecord run)
      : directory(std::move(location)), record(std::move(run)) {}
  Store(const Store&) = delete;

  /// Reads and unfolds the model. A run that has not begun gets its keys and `shares`, or an InputError.
  /// With `mayDefer`, a run of `decide` that may do without keys gets none yet.
  void load(uint32_t shares, bool mayDefer = false);
  /// Does nothing if it has its keys. Throws Interrupted.
  void begin(uint32_t shares, const Interrupt& interrupt);

  /// Set if the model may now be read in another way than the run did. There is no space then, and the record
  /// has only its figures left.
  const std::optional<Predecessor>& mark() const { return mark_; }
  /// Throws storage::StoreError for a marked store.
  void requireUnmarked(const std::string& resumeCommand) const;

  bool hasSpace() const { return space_.has_value(); }
  const Net& net() const { return jobNet_->net; }
  const StateSpace& space() const { return *space_; }
  /// Why `--partial-order` leaves nothing out, if that is so.
  const std::string& obstacleToPartialOrder() const { return obstacleToPartialOrder_; }

  storage::StoreDirectory directory;
  RunRecord record;
  std::vector<std::string> changedFiles;  ///< those of the job that held another text when this was opened

 private:
  void prepare();
  void loadAsRecorded();
  void reduceSpace();
  std::string readAsRecorded();
  void settleUnsearched();
  void setMark(std::string reason);

  std::optional<JobNet> jobNet_;
  std::optional<StateSpace> space_;
  std::string obstacleToPartialOrder_;
  std::optional<Predecessor> mark_;
};

}  // namespace pidmc
