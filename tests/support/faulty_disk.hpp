#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>

namespace pidmc::test {

/// The files below a directory by relative path. A directory's path ends in a slash.
using DiskImage = std::map<std::string, std::string>;

DiskImage readImage(const std::string& root);
void writeImage(const DiskImage& image, const std::string& root);

/// While it lives, all of the store's I/O and RocksDB's passes through it. It keeps a model of what has been
/// synced and never really syncs, which makes it fast.
class FaultyDisk {
 public:
  /// What is below `root` now counts as durable.
  explicit FaultyDisk(const std::string& root);
  FaultyDisk(const FaultyDisk&) = delete;
  ~FaultyDisk();

  /// From now on, before every change and sync, notes what a kill and what a power loss would leave.
  void recordCrashes();
  std::set<DiskImage> crashes() const;

  /// Makes the change or sync with this number fail, and with `forGood` all later ones but deletions.
  void failAt(size_t operation, bool forGood);
  size_t operations() const;

  void setFreeSpace(uint64_t bytes);

 private:
  class Impl;
  std::shared_ptr<Impl> impl_;
};

}  // namespace pidmc::test
