#include "storage/writer_claim.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <map>
#include <random>

#include "storage/disk.hpp"

namespace pidmc::storage {
namespace {

using namespace std::chrono_literals;
using std::chrono::milliseconds;

constexpr std::string_view kLostClaim =
    "this run has lost its claim to the store, and another pidmc may be writing to it";

/// A reader's probe, a contender about to withdraw and a run that is just ending look like owners for this
/// long.
constexpr milliseconds kPatience = 500ms;
/// So that a few slow or failed beats do not cost the claim.
constexpr int kBeatsPerLease = 10;

std::vector<OwnerRecord> recordsIn(const std::string& folder) {
  std::vector<OwnerRecord> records;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    if (auto record = OwnerRecord::parse(entry->path().filename())) records.push_back(std::move(*record));
  }
  if (error && error != std::errc::no_such_file_or_directory)
    throw StoreError(fmt::format("cannot list {}: {}", folder, error.message()));
  return records;
}

}  // namespace

uint64_t WriterClaim::newJobNumber() {
  std::random_device entropy;
  return uint64_t{entropy()} << 32 | entropy();
}

WriterClaim::WriterClaim(std::string store, Options options)
    : store_(std::move(store)),
      folder_(fmt::format("{}/{}", store_, kFolder)),
      options_(std::move(options)),
      record_(OwnerRecord::ofThisProcess(store_, options_.job, options_.rank)) {
  try {
    const Lock lock(mutex_);
    // Contenders that have seen each other try again at different times.
    for (outwaitRivals(); refusal_.empty() && !announce(); outwaitRivals())
      std::this_thread::sleep_for(milliseconds(1 + newJobNumber() % 30));
    if (refusal_.empty()) {
      if (lockFile(file_, pathOf(record_))) beat(true);
      heart_ = std::thread(&WriterClaim::keepBeating, this);
    }
  } catch (...) {
    const Lock lock(mutex_);
    withdraw();
    throw;
  }
  fence_.emplace(store_, [this] { return obstacle(); });
}

WriterClaim::~WriterClaim() {
  fence_.reset();
  {
    const Lock lock(mutex_);
    ending_ = true;
  }
  wake_.notify_one();
  if (heart_.joinable()) heart_.join();
  const Lock lock(mutex_);
  withdraw();
}

std::optional<std::string> WriterClaim::ownerOf(const std::string& store) {
  const OwnerRecord observer = OwnerRecord::ofThisProcess(store, 0, 0);
  const std::string folder = fmt::format("{}/{}", store, kFolder);
  for (const OwnerRecord& record : recordsIn(folder)) {
    const OwnerRecord::Fate fate = record.fateSeenBy(observer, folder + "/" + record.name());
    const bool beatLately = record.beat + static_cast<uint64_t>(Options().lease.count()) > observer.beat;
    if (fate == OwnerRecord::Fate::Alive || (fate == OwnerRecord::Fate::Unknown && beatLately))
      return record.describe();
  }
  return std::nullopt;
}

bool WriterClaim::holdsOnlyRecords(const std::string& store) {
  std::error_code error;
  const std::filesystem::directory_iterator entries(fmt::format("{}/{}", store, kFolder), error);
  return (!error || error == std::errc::no_such_file_or_directory) &&
         std::all_of(begin(entries), end(entries), [](const std::filesystem::directory_entry& entry) {
           return OwnerRecord::parse(entry.path().filename()).has_value();
         });
}

std::vector<OwnerRecord> WriterClaim::rivals() const {
  std::vector<OwnerRecord> records = recordsIn(folder_);
  std::erase_if(records, [job = record_.job](const OwnerRecord& record) { return record.job == job; });
  return records;
}

/// Returns once nobody else has a claim, and throws if somebody keeps one.
void WriterClaim::outwaitRivals() {
  using enum OwnerRecord::Fate;
  struct Sighting {
    uint64_t beat;
    milliseconds at;
  };
  std::map<std::pair<uint64_t, uint64_t>, Sighting> firstSightings;
  const milliseconds start(uptimeMilliseconds());
  std::optional<milliseconds> ownedSince;
  for (bool noted = false;; std::this_thread::sleep_for(noted ? 100ms : 10ms)) {
    const std::vector<OwnerRecord> records = rivals();
    const milliseconds now(uptimeMilliseconds());
    std::string owner, suspect;
    for (const OwnerRecord& rival : records) {
      const Sighting first =
          firstSightings.try_emplace({rival.job, rival.rank}, Sighting{rival.beat, now}).first->second;
      OwnerRecord::Fate fate = rival.fateSeenBy(record_, pathOf(rival));
      if (fate == Unknown && rival.beat != first.beat) fate = Alive;
      if (fate == Unknown && now - first.at >= options_.lease)
        fate = probeLock(pathOf(rival)) == FileLock::Held ? Alive : Dead;
      if (fate == Dead && unlink(pathOf(rival).c_str()) == 0) continue;
      if (fate == Dead && errno != ENOENT) {
        refusal_ = std::strerror(errno);
      } else {
        (fate == Alive ? owner : suspect) = rival.describe();
      }
    }
    if (owner.empty() && suspect.empty()) return;
    ownedSince = owner.empty() ? std::nullopt : std::optional(ownedSince.value_or(now));
    if (ownedSince && now - *ownedSince >= kPatience) refuseSecondWriter(store_, owner);
    if (owner.empty() && now - start >= kPatience && !std::exchange(noted, true) && options_.note) {
      options_.note(fmt::format("{} was last written by {}; waiting up to {} s for a sign of life from it",
                                store_, suspect, options_.lease.count() / 1000));
    }
  }
}

/// Returns false if it has to try again.
bool WriterClaim::announce() {
  beatenAt_ = uptimeMilliseconds();
  if (mkdir(folder_.c_str(), 0777) != 0 && errno != EEXIST) {
    refusal_ = std::strerror(errno);
    return true;
  }
  Descriptor created(pathOf(record_), O_RDWR | O_CREAT | O_EXCL);
  if (!created.isOpen()) {
    // A job that has just left takes the folder with it.
    const int cause = errno;
    if (cause != ENOENT || std::filesystem::is_symlink(folder_)) refusal_ = std::strerror(cause);
    return !refusal_.empty();
  }
  file_ = std::move(created);
  if (rivals().empty()) return true;
  withdraw();
  return false;
}

void WriterClaim::withdraw() {
  if (!file_.isOpen()) return;
  file_ = {};  // NFS would keep an open file under another name.
  unlink(pathOf(record_).c_str());
  rmdir(folder_.c_str());
}

void WriterClaim::keepBeating() {
  const Lock lock(mutex_);
  while (refusal_.empty() && !ending_) {
    wake_.wait_for(mutex_, options_.lease / kBeatsPerLease);
    if (!ending_ && refusal_.empty()) beat(record_.locked != 0);
  }
}

/// Returns why it failed, or nothing.
std::string WriterClaim::beat(bool locked) {
  const uint64_t start = uptimeMilliseconds();
  OwnerRecord next = record_;
  next.locked = locked;
  next.beat = std::max(record_.beat + 1, wallClockMilliseconds());
  if (rename(pathOf(record_).c_str(), pathOf(next).c_str()) != 0) {
    const int cause = errno;
    // NFS may report a failure for a rename that it had to send twice.
    if (access(pathOf(next).c_str(), F_OK) != 0) {
      if (cause != ENOENT) return std::strerror(cause);
      return refusal_ = kLostClaim;
    }
  }
  record_ = std::move(next);
  beatenAt_ = start;
  return {};
}

void WriterClaim::requireNotLost() {
  if (obstacle() == kLostClaim) throw StoreError(store_ + ": " + std::string(kLostClaim));
}

std::string WriterClaim::obstacle() {
  const Lock lock(mutex_);
  while (refusal_.empty() && milliseconds(uptimeMilliseconds() - beatenAt_) >= options_.lease / 2) {
    if (std::string failure = beat(record_.locked != 0); !failure.empty()) return failure;
  }
  return refusal_;
}

}  // namespace pidmc::storage
