#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <string>
#include <utility>

namespace pidmc::storage {

/// An open file, for the locks that it carries. Data goes through disk.hpp instead.
class Descriptor {
 public:
  Descriptor() = default;
  /// Leaves the cause of a failure in errno.
  Descriptor(const std::string& path, int flags) : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  Descriptor(Descriptor&& other) noexcept { *this = std::move(other); }
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  bool isOpen() const { return number_ >= 0; }
  int number() const { return number_; }

 private:
  int number_ = -1;
};

}  // namespace pidmc::storage
