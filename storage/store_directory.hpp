#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace pidmc::storage {

constexpr uint32_t kFormatVersion = 3, kFirstFormatWithCopy = 3;

struct Manifest {
  uint32_t format = kFormatVersion;
  std::string content;
  std::string fault;  ///< of the file itself, if this was read from its copy
};

/// The names in a store, and its manifest, whose replacement is the one commit point.
class StoreDirectory {
 public:
  explicit StoreDirectory(std::string path) : path_(std::move(path)) {}

  const std::string& path() const { return path_; }
  std::string manifestPath() const { return path_ + "/manifest"; }
  std::string manifestCopyPath() const { return path_ + "/manifest.copy"; }
  std::string sharePath(uint32_t generation, uint32_t share) const;
  std::string tracePath(size_t property) const;
  std::string graphPath() const { return path_ + "/graph"; }
  /// Names a file that a run has found damaged, until that is repaired.
  std::string damagePath() const { return path_ + "/damaged"; }
  /// Holds nothing that outlives a process.
  std::string scratchPath() const { return path_ + "/scratch"; }

  bool hasManifest() const;

  /// Throws StoreError unless a new run may start here: the path is free or an empty directory.
  void requireVacant() const;

  /// Checks its version and checksum. If it is damaged or missing, its copy is read.
  Manifest readManifest() const;
  void writeManifest(std::string_view content) const;
  /// For the writer, before it changes anything that the copy refers to: makes the two alike, and both last.
  void alignManifests() const;
  bool hasSoundCopy() const;

  /// Fewer than the run has, if its hosts have disks of their own.
  size_t sharesHere(uint32_t generation) const;
  void removeSharesExcept(uint32_t generation, uint32_t other) const;
  /// Copies the manifest into the first share of a generation that is about to be replaced, if that is here.
  void setManifestAside(uint32_t generation) const;

 private:
  std::string soundManifest(std::string& fault) const;
  std::string path_;
};

/// Adds and checks the manifest's magic, version and checksum.
std::string sealManifest(std::string_view content);
Manifest unsealManifest(std::string bytes, const std::string& path);

}  // namespace pidmc::storage
