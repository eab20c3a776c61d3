#pragma once

#include <ostream>

#include "base/hash_mask.hpp"
#include "run/runner.hpp"
#include "run/summary.hpp"

namespace pidmc::test {

/// An empty directory that is removed with the object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  ~Scratch();

  /// A path inside that has not been handed out before.
  std::string fresh() { return path_ + "/" + std::to_string(next_++); }

 private:
  std::string path_;
  int next_ = 0;
};

/// While it lives, runs have so little memory that a few thousand states outgrow it.
struct TinyMemory {
  explicit TinyMemory(size_t bytes = size_t{48} << 10) { Resources::spareMemoryLimit = bytes; }
  TinyMemory(const TinyMemory&) = delete;
  ~TinyMemory() { Resources::spareMemoryLimit = ~size_t{0}; }
};

/// While it lives, the hashes that go into keys keep only these bits.
struct FewHashBits {
  explicit FewHashBits(uint64_t mask) { keyHashMask = mask; }
  FewHashBits(const FewHashBits&) = delete;
  ~FewHashBits() { keyHashMask = ~uint64_t{0}; }
};

/// All that must not depend on threads, memory or interruptions.
struct Outcome {
  explicit Outcome(const Store& store);
  bool operator==(const Outcome&) const = default;

  std::string status;
  uint64_t states, edges, depth, deadlocks;
  std::vector<std::string> verdicts;
  std::vector<int64_t> traceLengths;  ///< -1 for none; the model error's comes last
  uint64_t keySum = 0;
};

std::ostream& operator<<(std::ostream& out, const Outcome& outcome);

Job textJob(std::string text, bool check = false);

/// `defines` as in "A=1 B=2".
Job exampleJob(const std::string& name, const std::string& defines = "", bool check = false);

Job withFormula(Job job, Property::Kind kind, const std::string& text);

/// With an empty `store`, a temporary one is used.
Outcome startRun(const Job& job, Reduction reduction = Reduction::Auto, const std::string& store = "",
                 const RunSettings& settings = {{0, 1}});
Outcome resumeRun(const std::string& store, const RunSettings& settings = {});

/// The rows of a file in tests/data, without its header.
std::vector<std::vector<std::string>> readTable(const std::string& name);

}  // namespace pidmc::test
