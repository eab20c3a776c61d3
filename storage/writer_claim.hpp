#pragma once

#include <condition_variable>
#include <functional>
#include <thread>

#include "base/locking.hpp"
#include "storage/guarded_file_system.hpp"
#include "storage/kernel_locks.hpp"
#include "storage/owner_record.hpp"

namespace pidmc::storage {

/// The right to change a store, held by one job at a time on any file system that renames atomically.
///
/// - *Taking it.* A contender puts its OwnerRecord into the store's `writers` folder, and then looks there.
///   Of two that do so at once, at least one sees the other, and withdraws.
/// - *Keeping it.* The owner renames its record ten times a lease: its heartbeat.
/// - *Losing it.* A record is removed once its owner is known to be dead, or once it is unlocked and has kept
///   one name for a whole lease. The removal fails if the owner has renamed it meanwhile.
///
/// Invariant: an owner changes the store only within half a lease of starting a heartbeat that succeeded. So
/// it has stopped before anyone may take over, and no two clocks need agree.
class WriterClaim {
 public:
  struct Options {
    uint64_t job = newJobNumber();
    uint32_t rank = 0;
    std::function<void(const std::string&)> note;  ///< told why it waits
    /// Long enough to ride out a busy file server, short beside a batch job's time in the queue.
    std::chrono::milliseconds lease{20'000};
  };

  static constexpr std::string_view kFolder = "writers";
  static uint64_t newJobNumber();

  /// Throws StoreError, naming the owner, if another job holds it. Where no record can be written, as on
  /// read-only media, it succeeds, and any change to the store fails instead.
  WriterClaim(std::string store, Options options);
  WriterClaim(const WriterClaim&) = delete;
  ~WriterClaim();

  /// Throws StoreError if another job has taken over. That one cuts the files back, so whatever has failed
  /// here since says nothing about the store.
  void requireNotLost();

  /// Who seems to be writing, if anyone. It neither waits nor writes, and so has to trust the clocks.
  static std::optional<std::string> ownerOf(const std::string& store);

  /// Whether the store's `kFolder` is ours, and not some folder of a user's with that name.
  static bool holdsOnlyRecords(const std::string& store);

 private:
  std::vector<OwnerRecord> rivals() const PIDMC_REQUIRES(mutex_);
  void outwaitRivals() PIDMC_REQUIRES(mutex_);
  bool announce() PIDMC_REQUIRES(mutex_);
  void withdraw() PIDMC_REQUIRES(mutex_);
  void keepBeating();
  std::string beat(bool locked) PIDMC_REQUIRES(mutex_);
  std::string obstacle();
  std::string pathOf(const OwnerRecord& record) const { return folder_ + "/" + record.name(); }

  const std::string store_, folder_;
  const Options options_;
  Descriptor file_;

  Mutex mutex_;
  OwnerRecord record_ PIDMC_GUARDED_BY(mutex_);
  uint64_t beatenAt_ PIDMC_GUARDED_BY(mutex_) = 0;  ///< the uptime at which the last good heartbeat started
  std::string refusal_ PIDMC_GUARDED_BY(mutex_);    ///< why it may never write (again)
  bool ending_ PIDMC_GUARDED_BY(mutex_) = false;

  std::condition_variable_any wake_;
  std::thread heart_;
  std::optional<WriteFence> fence_;
};

}  // namespace pidmc::storage
