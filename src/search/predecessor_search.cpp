#include "search/predecessor_search.hpp"

#include <algorithm>
#include <array>

#include "storage/rows.hpp"

namespace pidmc {
namespace {

/// After each pass, one state in so many has been expanded. At first that costs about as much as reading all.
constexpr std::array<size_t, PredecessorSearch::kPasses> kOneIn = {64, 8, 1};
/// Keys that differ in more bits count as equally unlike.
constexpr size_t kFarthest = 255;

bool isNone(const std::vector<uint64_t>& key) { return key.empty(); }

}  // namespace

void keepSmaller(std::vector<uint64_t>& kept, KeyView other) {
  if (!other.empty() && (kept.empty() || std::ranges::lexicographical_compare(other, kept)))
    kept.assign(other.begin(), other.end());
}

/// Looks among successors for the wanted keys.
class PredecessorSearch::Examiner final : private SuccessorSink {
 public:
  Examiner(const StateSpace& space, const Interrupt& interrupt)
      : SuccessorSink(1),
        interrupt_(interrupt),
        expander_(space.expander(interrupt)),
        firings_(space.net().transitions.size()) {}

  /// Sets `found[i]` to a state that leads to `wanted[i]`, where there is one among the rows that belong to
  /// the pass; with no pass, among all. Likeness is to the keys of `measure`.
  void examine(const uint64_t* rows, size_t count, size_t width, const Keys& wanted, const Keys& measure,
               std::optional<size_t> pass) {
    wanted_ = &wanted;
    found.resize(wanted.size());
    if (!pass || count == 1) {
      for (size_t row = 0; row < count && pass.value_or(0) == 0; ++row) expand({rows + row * width, width});
      return;
    }
    const auto rowsAfter = [&](size_t passes) {
      return passes == 0 ? 0 : (count - 1) / kOneIn.at(passes - 1) + 1;
    };
    const size_t begin = rowsAfter(*pass), end = rowsAfter(*pass + 1);
    std::array<uint32_t, kFarthest + 1> ranks = measureRows(rows, count, width, measure);
    for (size_t row = 0; row < count; ++row) {
      if (const size_t rank = ranks[distances_[row]]++; rank >= begin && rank < end)
        expand({rows + row * width, width});
    }
  }

  Keys found;

 private:
  /// Returns for each distance the number of rows that are nearer.
  std::array<uint32_t, kFarthest + 1> measureRows(const uint64_t* rows, size_t count, size_t width,
                                                  const Keys& targets) {
    distances_.assign(count, kFarthest);
    for (std::vector<uint64_t> target : targets) {
      if (target.empty()) continue;
      target.resize(width);
      storage::withWidth(width, [&](auto fixed) {
        for (size_t row = 0; row < count; ++row) {
          size_t bits = 0;
          for (size_t word = 0; word < fixed; ++word)
            bits += std::popcount(rows[row * fixed + word] ^ target[word]);
          distances_[row] = static_cast<uint16_t>(std::min<size_t>(distances_[row], bits));
        }
      });
    }
    std::array<uint32_t, kFarthest + 1> nearer{};
    for (const uint16_t distance : distances_) ++nearer[distance];
    uint32_t sum = 0;
    for (uint32_t& number : nearer) sum += std::exchange(number, sum);
    return nearer;
  }

  void expand(KeyView key) {
    interrupt_.check();
    source_ = trimmed(key);
    expander_.load(key);
    expander_.expand(Edges::UpToSymmetry, *this, firings_.data());
    flush();
  }

  void receive(const uint64_t* keys, const uint32_t* /*transitions*/, size_t count) override {
    for (size_t path = 0; path < wanted_->size(); ++path) {
      const std::vector<uint64_t>& target = (*wanted_)[path];
      if (target.empty()) continue;
      for (const uint64_t* row = keys; row != keys + count * width(); row += width()) {
        if (row[0] == target[0] && std::ranges::equal(trimmed({row, width()}), target))
          keepSmaller(found[path], source_);
      }
    }
  }

  const Interrupt& interrupt_;
  Expander expander_;
  std::vector<uint64_t> firings_;
  std::vector<uint16_t> distances_;
  const Keys* wanted_ = nullptr;
  KeyView source_;
};

PredecessorSearch::PredecessorSearch(ActiveRun& run)
    : poll_(run.supervisor.poll()),
      width_(run.record.shares[run.cluster.rank()].width),
      log_(storage::logPathIn(run.sharePath()), run.record.seedOf(run.cluster.rank())),
      threadPool_(run.resources.threads),
      reader_(log_, threadPool_, poll_),
      unread_(run.record.shares[run.cluster.rank()].end) {
  while (examiners_.size() < threadPool_.size())
    examiners_.push_back(std::make_unique<Examiner>(run.space, run.supervisor.interrupt()));
}

PredecessorSearch::~PredecessorSearch() = default;

void PredecessorSearch::moveTo(uint64_t depth) {
  spans_.clear();
  rows_.clear();
  for (;;) {
    for (; !mixed_.layers.empty() && mixed_.layers.back().depth >= depth; mixed_.layers.pop_back()) {
      const size_t count = mixed_.layers.back().count;
      rowsLeft_ -= count;
      if (mixed_.layers.back().depth != depth) continue;
      rows_.resize(rows_.size() + count * width_);
      storage::copyRows(&rows_[rows_.size() - count * width_], width_, mixed_.row(rowsLeft_),
                        mixed_.header.width, count);
    }
    if (!mixed_.layers.empty() || unread_.states == 0) return;
    poll_();
    const storage::LogMark after = unread_;
    const storage::PageHeader header = log_.stepBack(unread_);
    if (header.firstDepth > depth) continue;
    if (header.layers > 1) {
      log_.read(unread_.bytes, header, mixed_);
      rowsLeft_ = header.count;
    } else if (header.firstDepth < depth) {
      unread_ = after;
      return;
    } else if (const storage::LogSpan page{unread_.point(), after.point()};
               spans_.empty() || !spans_.back().takeIn(page)) {
      spans_.push_back(page);
    }
  }
}

Keys PredecessorSearch::findAny(Keys wanted, size_t pass) { return search(std::move(wanted), pass); }
Keys PredecessorSearch::findSmallest(const Keys& wanted) { return search(wanted, std::nullopt); }

Keys PredecessorSearch::search(Keys wanted, std::optional<size_t> pass) {
  if (pass == 0) measure_ = wanted;
  Keys predecessors(wanted.size());
  const auto collect = [&] {
    for (const auto& examiner : examiners_) {
      for (size_t index = 0; index < examiner->found.size(); ++index) {
        keepSmaller(predecessors[index], std::exchange(examiner->found[index], {}));
        if (pass && !predecessors[index].empty()) wanted[index].clear();
      }
    }
  };
  if (!rows_.empty())
    examiners_[0]->examine(rows_.data(), rows_.size() / width_, width_, wanted, measure_, pass);
  collect();
  // A few spans at a time, so that little is read in vain once the predecessors are found.
  for (auto next = spans_.begin(); next != spans_.end() && !std::ranges::all_of(wanted, isNone); collect()) {
    const auto first = std::exchange(
        next, next + std::min<std::ptrdiff_t>(
                         spans_.end() - next,
                         std::max<std::ptrdiff_t>(std::ssize(examiners_), (next - spans_.begin()) / 4)));
    reader_.read({first, next}, width_, [&](size_t member, const storage::Page& page) {
      examiners_[member]->examine(page.rows.data(), page.header.count, width_, wanted, measure_, pass);
    });
  }
  return predecessors;
}

}  // namespace pidmc
