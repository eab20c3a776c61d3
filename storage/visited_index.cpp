#include "storage/visited_index.hpp"

#include <rocksdb/convenience.h>
#include <rocksdb/db.h>
#include <rocksdb/env.h>
#include <rocksdb/sst_file_reader.h>
#include <rocksdb/sst_file_writer.h>
#include <rocksdb/version.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <future>
#include <utility>

#include "storage/disk.hpp"
#include "storage/index_file_system.hpp"
#include "storage/index_options.hpp"
#include "storage/index_policy.hpp"

namespace pidmc::storage {
namespace {

/// A key on disk is its bits as bytes, without the zero bytes at the end.
rocksdb::Slice keyBytes(const uint64_t* row, size_t width, uint64_t* buffer) {
  while (width > 1 && row[width - 1] == 0) --width;
  for (size_t word = 0; word < width; ++word) buffer[word] = __builtin_bswap64(row[word]);
  return {reinterpret_cast<const char*>(buffer),
          width * 8 - static_cast<size_t>(std::countr_zero(row[width - 1])) / 8};
}

}  // namespace

struct VisitedIndex::Impl {
  void check(const rocksdb::Status& status) const {
    if (status.ok()) return;
    if (!status.IsIOError() || status.IsPathNotFound()) throw DamagedFile(path, blame(status));
    throw StoreError("cannot use " + path + ": " + status.ToString());
  }

  /// RocksDB blames its MANIFEST for a table that it cannot open, and names a missing one by an older
  /// extension.
  std::string blame(const rocksdb::Status& status) const {
    for (const std::string& name : listDirectory(path)) {
      if (!name.ends_with(".sst")) continue;
      rocksdb::SstFileReader table(options);
      const rocksdb::Status opened = table.Open(path + "/" + name);
      if (!opened.ok()) return name + ": " + opened.ToString();
      // No checksum covers this field, which is always written as zeros.
      const auto properties = table.GetTableProperties();
      const auto field = properties->user_collected_properties.find("rocksdb.external_sst_file.global_seqno");
      if (field != properties->user_collected_properties.end() &&
          field->second.find_first_not_of('\0') != std::string::npos)
        return name + ": its sequence number is wrong";
    }
    std::string text = status.ToString();
    const size_t extension = text.find(".ldb");
    return extension == std::string::npos ? text : text.replace(extension, 4, ".sst");
  }

  std::string path, incoming;
  std::shared_ptr<IndexFileSystem> files = std::make_shared<IndexFileSystem>();
  std::unique_ptr<rocksdb::Env> env = rocksdb::NewCompositeEnv(files);
  uint64_t mergedFileBytes = kLargestFileBytes / 8;
  rocksdb::Options options;
  std::unique_ptr<rocksdb::DB> database;
};

struct VisitedIndex::FileWriter::Impl {
  const VisitedIndex::Impl& index;
  rocksdb::SstFileWriter writer;
  std::vector<uint64_t> buffer;
};

VisitedIndex::FileWriter::FileWriter(const VisitedIndex& index, const std::string& path) {
  const rocksdb::Options& options = index.impl_->options;
  impl_.reset(
      new Impl{*index.impl_, rocksdb::SstFileWriter(rocksdb::EnvOptions(options), options, nullptr, false)});
  impl_->index.check(impl_->writer.Open(path));
}

VisitedIndex::FileWriter::~FileWriter() = default;

void VisitedIndex::FileWriter::add(const uint64_t* rows, size_t count, size_t width) {
  impl_->buffer.resize(width);
  for (; count > 0; --count, rows += width) {
    impl_->index.check(impl_->writer.Put(keyBytes(rows, width, impl_->buffer.data()), {}));
  }
}

void VisitedIndex::FileWriter::finish() { impl_->index.check(impl_->writer.Finish()); }

VisitedIndex::VisitedIndex(const std::string& shareDirectory, size_t cacheBytes, Access access)
    : impl_(std::make_unique<Impl>()) {
  impl_->path = pathIn(shareDirectory);
  impl_->incoming = shareDirectory + "/incoming";
  impl_->options = indexOptions(impl_->env.get(), cacheBytes);
  open(access);
}

void VisitedIndex::open(Access access) {
#if ROCKSDB_MAJOR >= 10
  std::unique_ptr<rocksdb::DB> database;
#else
  rocksdb::DB* database = nullptr;
#endif
  if (access == Access::ReadOnly) {
    impl_->options.create_if_missing = false;
    impl_->check(rocksdb::DB::OpenForReadOnly(impl_->options, impl_->path, &database));
  } else {
    removeTree(impl_->incoming);
    if (!existsIn(parentOf(impl_->path))) removeTree(impl_->path);
    makeDirectory(impl_->path);
    impl_->check(rocksdb::DB::Open(impl_->options, impl_->path, &database));
  }
  impl_->database = std::unique_ptr<rocksdb::DB>(std::exchange(database, nullptr));

  rocksdb::TablePropertiesCollection tables;
  impl_->check(impl_->database->GetPropertiesOfAllTables(&tables));
  for (const auto& [file, properties] : tables) size_ += properties->num_entries;
  listRuns();
}

bool VisitedIndex::existsIn(const std::string& shareDirectory) {
  return exists(pathIn(shareDirectory) + "/CURRENT");
}

VisitedIndex::~VisitedIndex() {
  if (impl_->database) rocksdb::CancelAllBackgroundWork(impl_->database.get(), true);
}

/// Without the first file, the rest counts as no database.
void VisitedIndex::removeFrom(const std::string& shareDirectory) {
  const std::string path = pathIn(shareDirectory);
  if (!exists(path)) return;
  removeTree(path + "/CURRENT");
  syncDirectory(path);
  removeTree(path);
}

void VisitedIndex::clear() {
  impl_->database.reset();
  size_ = 0;
  runs_.clear();
  removeFrom(parentOf(impl_->path));
  ++upkeep_.merges;
  open(Access::Write);
}

size_t VisitedIndex::prepareFor(size_t width) {
  if (const size_t blockBytes = fitBlocks(impl_->options, width)) {
    impl_->check(impl_->database->SetOptions(
        {{"block_based_table_factory", "{block_size=" + std::to_string(blockBytes) + ";}"}}));
  }
  impl_->mergedFileBytes = fileBytesFor(width) / 8;  // A merge counts compressed bytes.
  return fileBytesFor(width) / (width * sizeof(uint64_t));
}

std::string VisitedIndex::freshIncomingDirectory() const {
  removeTree(impl_->incoming);
  makeDirectory(impl_->incoming);
  return impl_->incoming;
}

uint64_t VisitedIndex::bytes() const {
  uint64_t bytes = 0;
  for (const Run& run : runs_) bytes += run.bytes;
  return bytes;
}

uint64_t VisitedIndex::files() const {
  uint64_t files = 0;
  for (const Run& run : runs_) files += run.files.size();
  return files;
}

void VisitedIndex::listRuns() {
  rocksdb::ColumnFamilyMetaData tree;
  impl_->database->GetColumnFamilyMetaData(&tree);
  runs_.clear();
  for (const rocksdb::LevelMetaData& level : tree.levels) {
    for (const rocksdb::SstFileMetaData& file : level.files) {
      if (level.level == 0 || &file == level.files.data()) runs_.push_back({level.level, 0});
      runs_.back().bytes += file.size;
      runs_.back().files.push_back(file.name);
    }
  }
}

/// Level 0, where released stores have their runs, is merged whole, and into a level of its own.
std::span<const VisitedIndex::Run> VisitedIndex::runsToMerge(uint64_t lookups) const {
  const double keysPerByte = static_cast<double>(size_) / static_cast<double>(bytes() + 1);
  std::vector<uint64_t> sizes;
  sizes.reserve(runs_.size());
  for (const Run& run : runs_)
    sizes.push_back(static_cast<uint64_t>(keysPerByte * static_cast<double>(run.bytes)));
  size_t count = storage::runsToMerge(sizes, lookups);
  while (count != 0 && count < runs_.size() && runs_[count].level <= 1) ++count;
  return {runs_.data(), count};
}

uint64_t VisitedIndex::roomToMerge(uint64_t lookups) const {
  uint64_t bytes = 0;
  for (const Run& run : runsToMerge(lookups)) bytes += run.bytes;
  return bytes + bytes / 8;  // Merged keys have sequence numbers that differ, and so may compress worse.
}

void VisitedIndex::merge(uint64_t lookups, size_t threads, const Poll& poll) {
  const std::span<const Run> merged = runsToMerge(lookups);
  if (merged.empty()) return;
  std::vector<std::string> files;
  for (const Run& run : merged) files.insert(files.end(), run.files.begin(), run.files.end());
  const int level = merged.size() < runs_.size() ? runs_[merged.size()].level - 1 : kIndexLevels - 1;
  rocksdb::CompactionOptions options;
  options.compression = impl_->options.compression;
  options.output_file_size_limit = impl_->mergedFileBytes;
  options.max_subcompactions = static_cast<uint32_t>(threads);
  auto done =
      std::async(std::launch::async, [&] { return impl_->database->CompactFiles(options, files, level); });
  try {
    while (done.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) poll();
  } catch (...) {
    rocksdb::CancelAllBackgroundWork(impl_->database.get(), false);
    throw;
  }
  impl_->check(done.get());
  ++upkeep_.merges;
  listRuns();
}

void VisitedIndex::ingest(const std::vector<std::string>& files, uint64_t count) {
  rocksdb::IngestExternalFileOptions options;
  options.move_files = true;
  options.write_global_seqno = false;
  impl_->files->ingester = std::this_thread::get_id();
  impl_->check(impl_->database->IngestExternalFile(files, options));
  impl_->files->ingester = std::thread::id();
  size_ += count;
  ++upkeep_.runs;
  listRuns();
  removeTree(impl_->incoming);
}

void VisitedIndex::strikeKnown(uint64_t* rows, size_t count, size_t width) const {
  // MultiGet works in groups of this size.
  constexpr size_t kBatch = 32;
  std::vector<uint64_t> buffer(kBatch * width);
  for (size_t done = 0; done < count; done += kBatch, rows += kBatch * width) {
    const size_t size = std::min(kBatch, count - done);
    std::array<rocksdb::Slice, kBatch> keys;
    std::array<rocksdb::PinnableSlice, kBatch> values;
    std::array<rocksdb::Status, kBatch> statuses;
    for (size_t index = 0; index < size; ++index)
      keys[index] = keyBytes(rows + index * width, width, &buffer[index * width]);
    impl_->database->MultiGet({}, impl_->database->DefaultColumnFamily(), size, keys.data(), values.data(),
                              statuses.data(), true);
    for (size_t index = 0; index < size; ++index) {
      if (statuses[index].IsNotFound()) continue;
      impl_->check(statuses[index]);
      rows[index * width] = 0;
    }
  }
}

void VisitedIndex::forEach(const std::function<void(std::span<const uint64_t>)>& visit) const {
  rocksdb::ReadOptions options;
  options.fill_cache = false;
  const std::unique_ptr<rocksdb::Iterator> iterator(impl_->database->NewIterator(options));
  std::vector<uint64_t> row;
  for (iterator->SeekToFirst(); iterator->Valid(); iterator->Next()) {
    const rocksdb::Slice key = iterator->key();
    row.assign(key.size() / 8 + 1, 0);
    std::memcpy(row.data(), key.data(), key.size());
    for (uint64_t& word : row) word = __builtin_bswap64(word);
    visit(row);
  }
  impl_->check(iterator->status());
}

}  // namespace pidmc::storage
