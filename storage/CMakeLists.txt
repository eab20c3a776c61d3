find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

pidmc_component(storage
  SOURCES disk.cpp guarded_file_system.cpp kernel_locks.cpp owner_record.cpp writer_claim.cpp checksum.cpp
          store_directory.cpp temporary_store.cpp share_health.cpp mapped_memory.cpp occupancy.cpp thread_pool.cpp key_sort.cpp key_codec.cpp log_page.cpp
          log_reader.cpp log_map.cpp map_file.cpp state_log.cpp range_sorter.cpp index_policy.cpp visited_index.cpp
          index_options.cpp index_builder.cpp key_table.cpp candidate_join.cpp recent_keys.cpp log_join.cpp index_lookup.cpp
          tier_policy.cpp disk_tiers.cpp settler.cpp memory_plan.cpp inlet.cpp visited_set.cpp paged_array.cpp shared_pool.cpp
  USES base
  PRIVATE RocksDB::rocksdb Threads::Threads)
target_include_directories(pidmc_storage SYSTEM PRIVATE ${XXHASH_INCLUDE_DIR})
