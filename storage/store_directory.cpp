#include "storage/store_directory.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "storage/checksum.hpp"
#include "storage/disk.hpp"
#include "storage/writer_claim.hpp"

namespace pidmc::storage {
namespace {

constexpr std::string_view kMagic = "pidmc store\n";
constexpr std::string_view kUnfinishedManifest = "pidmc-manifest.new";
constexpr std::string_view kSharePrefix = "share-";

/// A later format is taken to keep the checksum at the end.
bool isWhole(std::string_view bytes) {
  uint64_t sum = 0;
  if (bytes.size() < sizeof sum) return false;
  std::memcpy(&sum, &bytes[bytes.size() - sizeof sum], sizeof sum);
  return sum == checksum(bytes.data(), bytes.size() - sizeof sum, 0);
}

template <class Number>
void appendNumber(std::string& bytes, Number number) {
  bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
}

}  // namespace

std::string StoreDirectory::sharePath(uint32_t generation, uint32_t share) const {
  return fmt::format("{}/{}{}-{}", path_, kSharePrefix, generation, share);
}

std::string StoreDirectory::tracePath(size_t property) const {
  return fmt::format("{}/trace-{}", path_, property);
}

bool StoreDirectory::hasManifest() const { return exists(manifestPath()) || exists(manifestCopyPath()); }

void StoreDirectory::requireVacant() const {
  if (!exists(path_)) return;
  if (!isDirectory(path_))
    throw StoreError(path_ + " is not a directory. Give --store a new or empty directory");
  for (const std::string& name : listDirectory(path_)) {
    // A first start leaves these if it is killed before it has stored anything.
    if (name == kUnfinishedManifest || (name == WriterClaim::kFolder && WriterClaim::holdsOnlyRecords(path_)))
      continue;
    if (const auto owner = hasManifest() ? WriterClaim::ownerOf(path_) : std::nullopt)
      refuseSecondWriter(path_, *owner);
    throw StoreError(
        hasManifest()
            ? path_ + " already holds a run. Go on with `pidmc resume`, or give --store another directory"
            : path_ + " is not empty. Give --store a new or empty directory");
  }
}

Manifest StoreDirectory::readManifest() const {
  if (!hasManifest()) {
    throw StoreError(fmt::format(
        "{} is not a pidmc store: {} is missing. Name a directory that a run was given as --store", path_,
        manifestPath()));
  }
  std::string fault;
  Manifest manifest = unsealManifest(soundManifest(fault), manifestPath());
  manifest.fault = std::move(fault);
  return manifest;
}

/// If neither is sound, the manifest itself.
std::string StoreDirectory::soundManifest(std::string& fault) const {
  const bool isThere = exists(manifestPath());
  std::string bytes = isThere ? readWholeFile(manifestPath()) : "";
  if (isWhole(bytes) || !exists(manifestCopyPath())) return bytes;
  std::string copy = readWholeFile(manifestCopyPath());
  if (!isWhole(copy)) return bytes;
  fault = manifestPath() + (isThere ? " is damaged" : " is missing");
  return copy;
}

bool StoreDirectory::hasSoundCopy() const {
  return exists(manifestCopyPath()) && isWhole(readWholeFile(manifestCopyPath()));
}

void StoreDirectory::alignManifests() const {
  std::string fault;
  const std::string bytes = soundManifest(fault);
  replaceFile(fault.empty() ? manifestCopyPath() : manifestPath(),
              fmt::format("{}/{}", path_, kUnfinishedManifest), bytes);
}

/// The copy follows the manifest, so it refers only to what was committed. It is needed only if the other is
/// damaged, so a commit does not wait for it to reach the disk.
void StoreDirectory::writeManifest(std::string_view content) const {
  const std::string bytes = sealManifest(content);
  replaceFile(manifestPath(), fmt::format("{}/{}", path_, kUnfinishedManifest), bytes);
  // Some file systems would flush a file that is truncated and written again.
  removeTree(manifestCopyPath());
  AppendFile(manifestCopyPath(), 0).append(bytes);
}

size_t StoreDirectory::sharesHere(uint32_t generation) const {
  const std::string prefix = fmt::format("{}{}-", kSharePrefix, generation);
  return std::ranges::count_if(listDirectory(path_),
                               [&](const std::string& name) { return name.starts_with(prefix); });
}

void StoreDirectory::setManifestAside(uint32_t generation) const {
  const std::string share = sharePath(generation, 0);
  if (exists(share))
    replaceFile(share + "/manifest", fmt::format("{}/{}", share, kUnfinishedManifest),
                readWholeFile(manifestPath()));
}

void StoreDirectory::removeSharesExcept(uint32_t generation, uint32_t other) const {
  const auto isOf = [](const std::string& name, uint32_t kept) {
    return name.starts_with(fmt::format("{}{}-", kSharePrefix, kept));
  };
  for (const std::string& name : listDirectory(path_)) {
    const bool isShare = name.starts_with(kSharePrefix) &&
                         name.find_first_not_of("0123456789-", kSharePrefix.size()) == std::string::npos;
    if (isShare && !isOf(name, generation) && !isOf(name, other))
      removeTree(fmt::format("{}/{}", path_, name));
  }
}

std::string sealManifest(std::string_view content) {
  std::string bytes(kMagic);
  bytes.reserve(bytes.size() + sizeof kFormatVersion + content.size() + sizeof(uint64_t));
  appendNumber(bytes, kFormatVersion);
  bytes += content;
  appendNumber(bytes, checksum(bytes.data(), bytes.size(), 0));
  return bytes;
}

Manifest unsealManifest(std::string bytes, const std::string& path) {
  uint32_t version = 0;
  constexpr size_t kHeader = kMagic.size() + sizeof version;
  if (bytes.size() < kHeader + sizeof(uint64_t) || !bytes.starts_with(kMagic)) {
    throw DamagedFile(path, "it does not start as a pidmc manifest does", DamagedFile::kBeyondRepair);
  }
  std::memcpy(&version, &bytes[kMagic.size()], sizeof version);
  if (version > kFormatVersion) {
    throw StoreError(
        fmt::format("{} has the newer store format {}; this pidmc reads format {}. Use a newer pidmc", path,
                    version, kFormatVersion));
  }
  if (version == 0 || !isWhole(bytes))
    throw DamagedFile(path, "its checksum does not match", DamagedFile::kBeyondRepair);
  bytes.resize(bytes.size() - sizeof(uint64_t));
  bytes.erase(0, kHeader);
  return {version, std::move(bytes)};
}

}  // namespace pidmc::storage
