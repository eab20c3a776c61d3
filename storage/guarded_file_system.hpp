#pragma once

#include <functional>
#include <memory>
#include <string>

namespace rocksdb {
class FileSystem;
}

namespace pidmc::storage {

/// While it lives, each change below `directory` first asks `obstacle`, from any thread, and fails with its
/// answer unless that is empty. Paths must start with `directory` as it is spelt here.
class WriteFence {
 public:
  WriteFence(const std::string& directory, std::function<std::string()> obstacle);
  WriteFence(const WriteFence&) = delete;
  ~WriteFence();

  /// The first answer of the fences around `path` that is not empty.
  static std::string obstacleTo(const std::string& path);

 private:
  std::string prefix_;
  std::function<std::string()> obstacle_;
};

/// `base`, made to respect fences, and to say "not found" only of what is not there.
std::shared_ptr<rocksdb::FileSystem> guarded(const std::shared_ptr<rocksdb::FileSystem>& base);

std::shared_ptr<rocksdb::FileSystem> systemFiles();

}  // namespace pidmc::storage
