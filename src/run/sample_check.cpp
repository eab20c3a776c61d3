#include "run/sample_check.hpp"

#include <map>

#include "search/stored_states.hpp"

namespace pidmc {
namespace {

using Key = std::vector<uint64_t>;

/// Each is about a tenth of a second. The first states are all expanded, and a few of the others that are
/// read.
constexpr uint64_t kFirstStates = 10'000, kLaterStates = 2'000, kMostStatesRead = 1'000'000;
constexpr size_t kMostSuccessors = 100'000;

class SampleCheck final : private SuccessorSink {
 public:
  explicit SampleCheck(const Store& store)
      : SuccessorSink(1),
        states_(store.directory, store.record),
        expander_(store.space().expander()),
        firings(store.net().transitions.size()) {
    successors_.emplace(ownKey(store.space().initialKey()), 0);
  }

  bool agrees() {
    expandSome();
    bool hasStranger = false;
    states_.byDepth(0, [&](const StoredStates::Piece& piece) {
      if (piece.depth > lastDepth_) return false;
      for (size_t index = 0; index < piece.count; ++index)
        hasStranger |= successors_.erase(ownKey(piece.key(index))) == 0 && piece.depth <= firstGap_;
      return true;
    });
    return !hasStranger &&
           std::ranges::none_of(successors_, [&](const auto& entry) { return entry.second <= lastDepth_; }) &&
           lastStatesAreKeys();
  }

 private:
  static Key ownKey(KeyView key) {
    key = trimmed(key);
    return {key.begin(), key.end()};
  }

  void receive(const uint64_t* keys, const uint32_t* /*transitions*/, size_t count) override {
    for (size_t row = 0; row < count; ++row)
      successors_.emplace(ownKey({keys + row * width(), width()}), depth_ + 1);
  }

  void expandSome() {
    const uint64_t stride = std::min(states_.size(), kMostStatesRead) / kLaterStates + 1;
    uint64_t read = 0;
    states_.byDepth(0, [&](const StoredStates::Piece& piece) {
      depth_ = piece.depth;
      for (size_t index = 0; index < states_.expandedIn(piece); ++index, ++read) {
        if (successors_.size() > kMostSuccessors || (read >= kFirstStates && read % stride != 0)) {
          firstGap_ = std::min(firstGap_, depth_);
          continue;
        }
        expander_.load(piece.key(index));
        expander_.expand(Edges::UpToSymmetry, *this, firings.data());
        flush();
        ++expanded;
      }
      if (read <= kMostStatesRead) return true;
      lastDepth_ = depth_ - 1;
      firstGap_ = std::min(firstGap_, depth_);
      return false;
    });
  }

  bool lastStatesAreKeys() {
    KeyFinder finder(states_);
    for (uint64_t number = states_.size() - std::min(states_.size(), kLaterStates); number < states_.size();
         ++number) {
      const Key key = ownKey(finder.keyOf(number));
      expander_.load(key);
      if (ownKey(expander_.engine().encode(expander_.engine().state(), nullptr)) != key) return false;
    }
    return true;
  }

  const StoredStates states_;
  Expander expander_;
  std::map<Key, uint64_t> successors_;  ///< each with the depth by which it must have been found
  uint64_t depth_ = 0;
  uint64_t firstGap_ = UINT64_MAX;   ///< the layers before it were expanded whole
  uint64_t lastDepth_ = UINT64_MAX;  ///< that is read whole

 public:
  std::vector<uint64_t> firings;
  uint64_t expanded = 0;
};

}  // namespace

bool sampleAgrees(Store& store) {
  RunRecord& record = store.record;
  if (record.states() == 0 || store.directory.sharesHere(record.generation) != record.shares.size())
    return true;
  try {
    SampleCheck check(store);
    if (!check.agrees()) return false;
    if (check.expanded == record.expanded()) record.counters.firings = check.firings;
    return true;
  } catch (const KeyError&) {
    return false;
  } catch (const ModelError&) {
    return record.findings.error.has_value();
  } catch (const storage::DamagedFile&) {
    return true;  // That is for the commands which need the log to say.
  }
}

}  // namespace pidmc
