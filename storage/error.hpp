#pragma once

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
  DamagedFile(const std::string& path, const std::string& fault)
      : StoreError(path + " is damaged: " + fault + ". Restore it from a copy, or start the run again") {}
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
                    "give the model fewer threads, tokens or variables") {}
};

}  // namespace pidmc::storage
