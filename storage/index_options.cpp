#include "storage/index_options.hpp"

#include <rocksdb/cache.h>
#include <rocksdb/env.h>
#include <rocksdb/table.h>

#include <algorithm>
#include <bit>

#include "storage/index_policy.hpp"

namespace pidmc::storage {
namespace {

/// With RocksDB's own logger, a full disk aborts the process.
class SilentLogger : public rocksdb::Logger {
 public:
  using rocksdb::Logger::Logv;
  void Logv(const char* /*format*/, va_list /*arguments*/) override {}
};

/// A look-up reads and unpacks a whole block, so one holds about 128 keys, and at least a page.
constexpr size_t kSmallestBlockBytes = size_t{1} << 12;
constexpr size_t kLargestBlockBytes = size_t{1} << 20;
/// What each thread that writes a file may hold for it.
constexpr size_t kIndexBytesPerFile = size_t{1} << 19;
/// Each file costs a dozen keys of memory for good, so it has at least a few hundred.
constexpr size_t kFewestBlocksPerFile = 48;

/// A table's index has a key for each block, and stays in memory while the table is written. So long keys get
/// larger blocks and, past that, smaller files.
size_t blockBytesFor(size_t width) {
  return std::clamp(std::bit_floor(width * 1024), kSmallestBlockBytes, kLargestBlockBytes);
}

/// Partitioned indexes that live in the cache keep memory flat however large the store grows.
std::shared_ptr<rocksdb::TableFactory> tableFactory(std::shared_ptr<rocksdb::Cache> cache,
                                                    size_t blockBytes) {
  rocksdb::BlockBasedTableOptions table;
  table.block_cache = std::move(cache);
  table.block_size = blockBytes;
  table.index_type = rocksdb::BlockBasedTableOptions::kTwoLevelIndexSearch;
  table.cache_index_and_filter_blocks = true;
  table.pin_top_level_index_and_filter = false;
  // Twice the default, as sorted keys share long prefixes, which each restart repeats.
  table.block_restart_interval = 32;
  table.index_block_restart_interval = 8;
  // Newer defaults would make tables that RocksDB 7.8 cannot read.
  table.format_version = 5;
  table.checksum = rocksdb::kXXH3;
  table.max_auto_readahead_size = size_t{1} << 16;
  return std::shared_ptr<rocksdb::TableFactory>(rocksdb::NewBlockBasedTableFactory(table));
}

}  // namespace

rocksdb::Options indexOptions(rocksdb::Env* env, size_t cacheBytes) {
  rocksdb::Options options;
  options.env = env;
  // Never destroyed, as RocksDB's background threads outlive any database.
  static const auto* const logger = new std::shared_ptr<rocksdb::Logger>(std::make_shared<SilentLogger>());
  options.info_log = *logger;
  options.create_if_missing = true;
  options.db_host_id.clear();
  options.allow_fallocate = false;
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;
  // Half of the usual limit on descriptors. The sizes and counts below keep RocksDB within the memory cap.
  options.max_open_files = 500;
  options.max_file_opening_threads = 1;
  options.table_cache_numshardbits = 2;
  options.max_background_jobs = 2;
  options.max_bgerror_resume_count = 0;
  options.writable_file_max_buffer_size = size_t{1} << 17;
  options.compaction_readahead_size = 0;  // From RocksDB 8 on, 2 MiB for each file of a merge otherwise.
  options.write_buffer_size = size_t{1} << 16;  // Nothing is ever put into a memtable.
  options.compression = rocksdb::kLZ4Compression;

  options.compaction_style = rocksdb::kCompactionStyleLevel;
  options.num_levels = kIndexLevels;
  options.disable_auto_compactions = true;
  options.level_compaction_dynamic_level_bytes = false;
  options.max_bytes_for_level_multiplier = 1;  // Or the sizes that it plans for forty levels overflow.
  options.level0_slowdown_writes_trigger = options.level0_stop_writes_trigger = 1 << 20;
  options.soft_pending_compaction_bytes_limit = options.hard_pending_compaction_bytes_limit = 0;

  options.ttl = options.periodic_compaction_seconds = 0;

  options.table_factory = tableFactory(rocksdb::NewLRUCache(cacheBytes, 2, false, 0.8), kSmallestBlockBytes);
  return options;
}

size_t fitBlocks(rocksdb::Options& options, size_t width) {
  const size_t blockBytes = blockBytesFor(width);
  const auto& table = *options.table_factory->GetOptions<rocksdb::BlockBasedTableOptions>();
  if (table.block_size == blockBytes) return 0;
  options.table_factory = tableFactory(table.block_cache, blockBytes);
  return blockBytes;
}

size_t fileBytesFor(size_t width) {
  const size_t blocks = std::max(kFewestBlocksPerFile, kIndexBytesPerFile / (width * sizeof(uint64_t)));
  return std::min(kLargestFileBytes, blocks * blockBytesFor(width));
}

}  // namespace pidmc::storage
