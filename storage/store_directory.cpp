#include "storage/store_directory.hpp"

#include <fmt/core.h>
#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "storage/checksum.hpp"
#include "storage/disk.hpp"
#include "storage/writer_claim.hpp"

namespace pidmc::storage {
namespace {

constexpr std::string_view kMagic = "pidmc store\n";
constexpr std::string_view kUnfinishedManifest = "pidmc-manifest.new";
constexpr std::string_view kSharePrefix = "share-";

bool isInMemory(const char* path) {
  struct statfs facts {};
  return statfs(path, &facts) != 0 || facts.f_type == TMPFS_MAGIC || facts.f_type == RAMFS_MAGIC;
}

template <class Number>
void appendNumber(std::string& bytes, Number number) {
  bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
}

}  // namespace

StoreDirectory StoreDirectory::makeTemporary() {
  int cause = ENOENT;
  for (const bool memoryWillDo : {false, true}) {
    for (const char* parent : {static_cast<const char*>(std::getenv("TMPDIR")), "/var/tmp", "/tmp", "."}) {
      if (parent == nullptr || *parent == '\0' || (!memoryWillDo && isInMemory(parent))) continue;
      std::string path = std::string(parent) + "/pidmc-XXXXXX";
      if (mkdtemp(path.data()) != nullptr) return StoreDirectory(path);
      cause = errno;
    }
  }
  throw StoreError(fmt::format("cannot create a temporary store: {}. Name a directory with --store",
                               std::strerror(cause)));
}

std::string StoreDirectory::sharePath(uint32_t generation, uint32_t share) const {
  return fmt::format("{}/{}{}-{}", path_, kSharePrefix, generation, share);
}

std::string StoreDirectory::tracePath(size_t property) const {
  return fmt::format("{}/trace-{}", path_, property);
}

bool StoreDirectory::hasManifest() const { return exists(manifestPath()); }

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
  return unsealManifest(readWholeFile(manifestPath()), manifestPath());
}

void StoreDirectory::writeManifest(std::string_view content) const {
  replaceFile(manifestPath(), fmt::format("{}/{}", path_, kUnfinishedManifest), sealManifest(content));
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
  uint64_t sum = 0;
  constexpr size_t kHeader = kMagic.size() + sizeof version;
  if (bytes.size() < kHeader + sizeof sum || !bytes.starts_with(kMagic)) {
    throw DamagedFile(path, "it does not start as a pidmc manifest does");
  }
  std::memcpy(&version, &bytes[kMagic.size()], sizeof version);
  std::memcpy(&sum, &bytes[bytes.size() - sizeof sum], sizeof sum);
  if (version > kFormatVersion) {
    throw StoreError(
        fmt::format("{} has the newer store format {}; this pidmc reads format {}. Use a newer pidmc", path,
                    version, kFormatVersion));
  }
  bytes.resize(bytes.size() - sizeof sum);
  if (version == 0 || sum != checksum(bytes.data(), bytes.size(), 0))
    throw DamagedFile(path, "its checksum does not match");
  bytes.erase(0, kHeader);
  return {version, std::move(bytes)};
}

}  // namespace pidmc::storage
