#pragma once

#include <rocksdb/options.h>

// How RocksDB is tuned to be the VisitedIndex.
namespace pidmc::storage {

/// Before compression. It gives a run several files, so that a merge can free them one by one.
constexpr size_t kLargestFileBytes = size_t{1} << 27;

rocksdb::Options indexOptions(rocksdb::Env* env, size_t cacheBytes);

/// Suits the blocks of new tables to keys of `width` words. Returns their size if that has changed, or else
/// 0.
size_t fitBlocks(rocksdb::Options& options, size_t width);

/// The most that a table of such keys should hold, before compression.
size_t fileBytesFor(size_t width);

}  // namespace pidmc::storage
