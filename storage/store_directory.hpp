#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace pidmc::storage {

constexpr uint32_t kFormatVersion = 3;

struct Manifest {
  uint32_t format = kFormatVersion;
  std::string content;
};

/// The names in a store, and its manifest, whose replacement is the one commit point.
class StoreDirectory {
 public:
  explicit StoreDirectory(std::string path) : path_(std::move(path)) {}

  /// A fresh, empty directory on a real disk.
  static StoreDirectory makeTemporary();

  const std::string& path() const { return path_; }
  std::string manifestPath() const { return path_ + "/manifest"; }
  std::string sharePath(uint32_t generation, uint32_t share) const;
  std::string tracePath(size_t property) const;
  std::string graphPath() const { return path_ + "/graph"; }
  /// Holds nothing that outlives a process.
  std::string scratchPath() const { return path_ + "/scratch"; }

  bool hasManifest() const;

  /// Throws StoreError unless a new run may start here: the path is free or an empty directory.
  void requireVacant() const;

  /// Checks its version and checksum.
  Manifest readManifest() const;
  void writeManifest(std::string_view content) const;

  /// Fewer than the run has, if its hosts have disks of their own.
  size_t sharesHere(uint32_t generation) const;
  void removeSharesExcept(uint32_t generation, uint32_t other) const;
  /// Copies the manifest into the first share of a generation that is about to be replaced, if that is here.
  void setManifestAside(uint32_t generation) const;

 private:
  std::string path_;
};

/// Adds and checks the manifest's magic, version and checksum.
std::string sealManifest(std::string_view content);
Manifest unsealManifest(std::string bytes, const std::string& path);

}  // namespace pidmc::storage
