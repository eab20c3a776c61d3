#include "storage/temporary_store.hpp"

#include <fmt/format.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "storage/disk.hpp"
#include "storage/writer_claim.hpp"

namespace pidmc::storage {
namespace {

constexpr std::string_view kPattern = "pidmc-XXXXXX";

bool isInMemory(const char* path) {
  struct statfs facts {};
  return statfs(path, &facts) == 0 && (facts.f_type == TMPFS_MAGIC || facts.f_type == RAMFS_MAGIC);
}

/// A run that stops by itself withdraws its record, and names its store.
bool wasKilled(const std::string& store) {
  struct stat facts {};
  try {
    return stat(store.c_str(), &facts) == 0 && facts.st_uid == geteuid() &&
           !listDirectory(fmt::format("{}/{}", store, WriterClaim::kFolder)).empty() &&
           !WriterClaim::ownerOf(store) && StoreDirectory(store).hasManifest();
  } catch (const StoreError&) {
    return false;  // It is being made or removed.
  }
}

void noteLeftovers(const std::string& parent, const std::function<void(const std::string&)>& note) {
  constexpr size_t kMostNamed = 10;
  if (access(parent.c_str(), R_OK) != 0) return;
  std::vector<std::string> left;
  for (const std::string& name : listDirectory(parent)) {
    std::string path = fmt::format("{}/{}", parent, name);
    if (name.size() == kPattern.size() && name.starts_with("pidmc-") && wasKilled(path))
      left.push_back(std::move(path));
  }
  if (left.empty()) return;
  std::ranges::sort(left);
  const size_t more = left.size() - std::min(left.size(), kMostNamed);
  left.resize(left.size() - more);
  note(fmt::format("runs that were killed have left their stores, to resume or delete: {}{}",
                   fmt::join(left, " "), more == 0 ? "" : fmt::format(" and {} more", more)));
}

}  // namespace

StoreDirectory makeTemporaryStore(const std::function<void(const std::string&)>& note) {
  const char* const wanted = std::getenv("TMPDIR");
  std::string obstacle, obstacleToWanted;
  for (const bool memoryWillDo : {false, true}) {
    for (const char* parent : {wanted, "/var/tmp", "/tmp", "."}) {
      if (parent == nullptr || *parent == '\0') continue;
      std::string path = fmt::format("{}/{}", parent, kPattern);
      const bool takesMemory = !memoryWillDo && isInMemory(parent);
      if (!takesMemory && mkdtemp(path.data()) != nullptr) {
        if (parent != wanted && !obstacleToWanted.empty())
          note(fmt::format("$TMPDIR, {}, is passed over for {}: {}", wanted, parent, obstacleToWanted));
        noteLeftovers(parent, note);
        return StoreDirectory(path);
      }
      obstacle = takesMemory ? "its files would take memory" : std::strerror(errno);
      if (parent == wanted) obstacleToWanted = obstacle;
    }
  }
  throw StoreError("cannot create a temporary store: " + obstacle + ". Name a directory with --store");
}

}  // namespace pidmc::storage
