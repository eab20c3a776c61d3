#pragma once

#include <cstring>
#include <stdexcept>
#include <string>

namespace pidmc::storage {

/// The store cannot be used or written. What its last checkpoint holds is untouched.
class StoreError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class DamagedFile : public StoreError {
 public:
  static constexpr const char* kBeyondRepair = "Restore it from a copy, or start the run again";

  DamagedFile(const std::string& path, const std::string& fault,
              const char* advice = "`pidmc resume` repairs the store")
      : StoreError(path + " is damaged: " + fault + ". " + advice),
        pathSize_(path.size()),
        findingSize_(std::strlen(what()) - std::strlen(advice) - 2) {}

  std::string path() const { return {what(), pathSize_}; }
  /// The message without its advice.
  std::string finding() const { return {what(), findingSize_}; }

 private:
  size_t pathSize_, findingSize_;
};

/// The memory cap is too small for this model; a run can be resumed with a larger one.
class OutOfMemory : public std::runtime_error {
 public:
  explicit OutOfMemory(const std::string& what)
      : std::runtime_error("not enough memory for " + what + "; give a larger --memory") {}

 protected:
  OutOfMemory(const std::string& fault, const std::string& advice)
      : std::runtime_error(fault + "; " + advice) {}
};

/// No cap would hold it.
class KeyTooLong : public OutOfMemory {
 public:
  KeyTooLong()
      : OutOfMemory("the key of a state passes the limit of 256 KiB",
                    "start a new run of a model with fewer threads, tokens or variables") {}
};

}  // namespace pidmc::storage
