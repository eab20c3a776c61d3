#include "search/edge_resolver.hpp"

#include "storage/key_sort.hpp"
#include "storage/key_table.hpp"
#include "storage/log_join.hpp"
#include "storage/map_file.hpp"
#include "storage/memory_plan.hpp"

namespace pidmc {
namespace {

/// The successors that a thread gathers at once stay in the processor's second cache.
constexpr size_t kStretchWords = size_t{1} << 16;

/// Of edges or slots: a task that is short, and yet worth waking a thread for.
constexpr size_t kItemsPerTask = size_t{1} << 13, kTasksAtOnce = 16;

/// Expands a stretch of states on one thread.
class Gatherer final : private SuccessorSink {
 public:
  Gatherer(const StateSpace& space, const Interrupt& interrupt, size_t width, const EdgeRequest& request)
      : SuccessorSink(width),
        request_(request),
        expander_(space.expander(interrupt)),
        annotate_(request.annotator ? request.annotator() : nullptr),
        firings_(space.net().transitions.size()) {}

  void gather(const StoredStates::Piece& piece, size_t begin, size_t end) {
    keys.clear();
    transitions.clear();
    ends.clear();
    notes.clear();
    noteEnds.clear();
    labels.assign((end - begin) * request_.labelBytes, 0);
    for (size_t index = begin; index < end; ++index) {
      expander_.load(piece.key(index));
      if (request_.labelBytes != 0)
        request_.label(expander_.engine(), &labels[(index - begin) * request_.labelBytes]);
      if (annotate_) {
        annotate_(expander_, *this, notes);
        noteEnds.push_back(notes.size());
        requireRoom(0);
      } else {
        expander_.expand(request_.edges, *this, firings_.data());
      }
      flush();
      ends.push_back(transitions.size());
    }
  }

  std::vector<uint64_t> keys;
  std::vector<uint32_t> transitions;
  std::vector<size_t> ends;  ///< by state, in `transitions`
  std::vector<uint8_t> labels;
  std::vector<uint16_t> notes;
  std::vector<size_t> noteEnds;

 private:
  void requireRoom(size_t moreKeys) const {
    if ((keys.size() + moreKeys * width()) * sizeof(uint64_t) + notes.size() * sizeof(uint16_t) >
        request_.memory / 8 / request_.threads + kStretchWords * sizeof(uint64_t)) {
      throw storage::OutOfMemory("the edges of one state");
    }
  }

  void receive(const uint64_t* rows, const uint32_t* labelled, size_t count) override {
    requireRoom(count);
    keys.insert(keys.end(), rows, rows + count * width());
    transitions.insert(transitions.end(), labelled, labelled + count);
  }

  const EdgeRequest& request_;
  Expander expander_;
  Annotate annotate_;
  std::vector<uint64_t> firings_;
};

class EdgeResolver {
 public:
  EdgeResolver(const StateSpace& space, const StoredStates& states, const Interrupt& interrupt,
               const EdgeRequest& request)
      : states_(states),
        interrupt_(interrupt),
        request_(request),
        width_(std::max<size_t>(states.width(), space.format().layout ? space.format().layout->words : 1)),
        threadPool_(request.threads),
        poll_([&interrupt] { interrupt.check(); }),
        layerEnds_(states.shares()) {
    for (uint32_t share = 0; share < states.shares(); ++share) {
      storage::MapFile(states.log(share))
          .load(maps_.emplace_back(storage::MemoryPlan::mapBytes(request.memory) / states.shares()),
                states.end(share).point(), threadPool_, poll_);
    }
    for (size_t thread = 0; thread < threadPool_.size(); ++thread)
      gatherers_.emplace_back(space, interrupt, width_, request);
    // Of the memory, 3/8 go to the table and the sorted copy of its keys, 2/8 to the edges, and an eighth
    // each to their sources and to the gatherers. A small graph gets a table that holds it whole. A large one
    // is resolved in a few passes, which its layers make cheap; slots are numbered in 32 bits.
    const uint64_t useful =
        std::min(2 * states.size() + 64, std::clamp<uint64_t>(states.size() / 4, 1 << 20, 1 << 30));
    table_ = storage::KeyTable(
        std::min<uint64_t>(useful, request.memory * 3 / 8 / (width_ * 5 / 2 + 2) / sizeof(uint64_t)), width_);
    numbers_ = storage::MappedMemory(table_.slots() * sizeof(uint64_t));
    sorted_ = storage::MappedMemory(2 * (table_.slots() * 3 / 4 + 1) * width_ * sizeof(uint64_t));
    const size_t edges =
        std::min<size_t>(request.memory / 4 / 8, std::max<size_t>(8 * table_.slots(), 1 << 24));
    slots_.reserve(edges);
    transitions_.reserve(edges);
    sources_.reserve(
        std::min<size_t>(table_.slots(), request.memory / 8 / (sizeof(Pending) + request.labelBytes)) + 1);
    labels_.reserve(sources_.capacity() * request.labelBytes);
  }

  void run() {
    states_.byNumber(request_.firstNumber, [&](const StoredStates::Piece& piece) {
      const size_t expanded = states_.expandedIn(piece);
      for (size_t done = 0; done < expanded;) done += take(piece, done, expanded);
      return true;
    });
    resolve();
  }

 private:
  struct Pending {
    uint64_t number;
    size_t end;
  };

  /// Keys of a gatherer that are still to be put in the table.
  struct Placement {
    const uint64_t* keys;
    size_t count, firstEdge;
  };

  void forEachTask(size_t items, FunctionRef<void(size_t begin, size_t end)> task) {
    threadPool_.forEach((items + kItemsPerTask - 1) / kItemsPerTask, [&](size_t /*member*/, size_t index) {
      task(index * kItemsPerTask, std::min(items, (index + 1) * kItemsPerTask));
    });
  }

  void placeKeys() {
    const auto place = [&](size_t /*member*/, size_t index) {
      table_.place(placements_[index].keys, placements_[index].count, &slots_[placements_[index].firstEdge]);
    };
    if (unplaced_ > kItemsPerTask) {
      threadPool_.forEach(placements_.size(), place);
    } else {
      for (size_t index = 0; index < placements_.size(); ++index) place(0, index);
    }
    placements_.clear();
    unplaced_ = 0;
  }

  size_t take(const StoredStates::Piece& piece, size_t begin, size_t end) {
    interrupt_.check();
    const size_t count = std::min(end - begin, stretch_ * threadPool_.size());
    // A handful of states is not worth waking the threads for.
    const size_t parts = std::min(count, count < 32 ? (count + stretch_ - 1) / stretch_ : threadPool_.size());
    const auto cut = [&](size_t part) { return begin + count * part / parts; };
    try {
      threadPool_.forEach(parts, [&](size_t /*member*/, size_t part) {
        gatherers_[part].gather(piece, cut(part), cut(part + 1));
      });
    } catch (const storage::OutOfMemory&) {
      if (count == parts) throw;
      stretch_ = 1;  // These states have far more edges than those before.
      return 0;
    }
    for (size_t part = 0; part < parts; ++part)
      absorb(gatherers_[part], piece.firstNumber + cut(part), piece.depth);
    placeKeys();
    if (request_.isAwaited && request_.isAwaited()) resolve();
    stretch_ =
        std::clamp<size_t>(kStretchWords / width_ / widestFan_, 1, std::min<size_t>(2 * stretch_, 4096));
    return count;
  }

  void absorb(const Gatherer& gathered, uint64_t firstNumber, uint64_t depth) {
    for (size_t state = 0, begin = 0; state < gathered.noteEnds.size(); begin = gathered.noteEnds[state++]) {
      const size_t words = gathered.noteEnds[state] - begin;
      request_.noted(firstNumber + state, std::span(gathered.notes).subspan(begin, words));
      widestFan_ = std::max(widestFan_, words * sizeof(uint16_t) / sizeof(uint64_t) / width_);
    }
    // Otherwise the table is resolved when it is three quarters full, before probes get long.
    const bool holdsAll = table_.slots() > 2 * states_.size();
    for (size_t state = 0, edge = 0; state < gathered.ends.size();) {
      const size_t room =
          std::min(slots_.capacity() - slots_.size(),
                   holdsAll ? ~size_t{0} : table_.slots() * 3 / 4 - table_.size() - unplaced_);
      const size_t first = state;
      for (; state < gathered.ends.size() && gathered.ends[state] - edge <= room &&
             sources_.size() < sources_.capacity();
           ++state) {
        widestFan_ = std::max(widestFan_, gathered.ends[state] - (state == 0 ? 0 : gathered.ends[state - 1]));
        sources_.push_back({firstNumber + state, slots_.size() + gathered.ends[state] - edge});
      }
      if (state == first) {
        if (sources_.empty()) throw storage::OutOfMemory("the edges of one state");
        if (unplaced_ != 0) {
          placeKeys();
        } else {
          resolve();
        }
        continue;
      }
      deepest_ = std::max(deepest_, depth);
      const uint8_t* labels = gathered.labels.data();
      labels_.insert(labels_.end(), labels + first * request_.labelBytes,
                     labels + state * request_.labelBytes);
      for (size_t count = 0; edge < gathered.ends[state - 1]; edge += count) {
        count = std::min(kItemsPerTask / 2, gathered.ends[state - 1] - edge);
        placements_.push_back({&gathered.keys[edge * width_], count, slots_.size()});
        unplaced_ += count;
        slots_.resize(slots_.size() + count);
        transitions_.insert(transitions_.end(), gathered.transitions.data() + edge,
                            gathered.transitions.data() + edge + count);
      }
    }
  }

  void resolve() {
    findNumbers();
    std::vector<uint64_t> targets;
    size_t begin = 0, firstTarget = 0;
    for (size_t index = 0; index < sources_.size(); ++index) {
      const auto [number, end] = sources_[index];
      if (end > firstTarget + targets.size()) {
        firstTarget = begin;
        const size_t wanted =
            std::min(kTasksAtOnce * kItemsPerTask * threadPool_.size(), slots_.capacity() / 16);
        targets.resize(std::clamp(wanted, end - begin, slots_.size() - begin));
        forEachTask(targets.size(), [&](size_t edge, size_t stop) {
          for (; edge < stop; ++edge) targets[edge] = numbers_.data()[slots_[firstTarget + edge]];
        });
      }
      request_.visit({number,
                      {targets.data() + (begin - firstTarget), end - begin},
                      {transitions_.data() + begin, end - begin},
                      {labels_.data() + index * request_.labelBytes, request_.labelBytes}});
      begin = end;
    }
    table_.clear();
    slots_.clear();
    transitions_.clear();
    sources_.clear();
    labels_.clear();
    deepest_ = 0;
  }

  void findNumbers() {
    for (uint32_t share = 0; share < states_.shares(); ++share) {
      storage::LogMark& mark = layerEnds_[share];
      if (deepest_ < previousDeepest_) mark = {};
      while (mark.bytes < states_.end(share).bytes &&
             states_.log(share).header(mark.bytes).firstDepth <= deepest_ + 1) {
        interrupt_.check();
        states_.log(share).stepForward(mark);
      }
      findNumbersIn(share, mark.point());
    }
    previousDeepest_ = deepest_;
  }

  /// The sources are neighbours in a sorted layer, so their successors lie in few pages of each layer.
  void findNumbersIn(uint32_t share, storage::LogPoint end) {
    storage::Candidates keys{sorted_.data(), width_, 0, 0, sorted_.data() + table_.size() * width_};
    forEachTask(table_.slots(), [&](size_t firstSlot, size_t endSlot) {
      thread_local std::vector<const uint64_t*> rows;
      rows.clear();
      table_.forEach(firstSlot, endSlot, [&](const uint64_t* row) {
        if (states_.shares() == 1 ||
            storage::ownerOf(storage::hashRow(row, width_), states_.shares()) == share)
          rows.push_back(row);
      });
      size_t next = std::atomic_ref(keys.doubtful).fetch_add(rows.size());
      for (const uint64_t* row : rows) storage::copyRow(keys.rows + next++ * width_, row, width_);
    });
    storage::sortRows(keys.rows, keys.scratch, keys.doubtful, width_, poll_, threadPool_);
    storage::TierPolicy policy(storage::Route::LogOnly);
    storage::LogJoin join(states_.log(share), maps_[share], policy, threadPool_, poll_);
    join.found = [&](const storage::Page& page, std::span<const uint32_t> places) {
      thread_local std::vector<uint64_t> rows;
      rows.resize(places.size() * width_);
      for (size_t index = 0; index < places.size(); ++index)
        storage::copyRow(&rows[index * width_], page.row(places[index]), width_);
      table_.find(rows.data(), places.size(), [&](size_t index, size_t slot) {
        numbers_.data()[slot] = states_.firstNumber(share) + page.header.firstOrdinal + places[index];
      });
    };
    join.prepare(end, nullptr, {end.states});
    join.sift(keys);
    if (keys.fresh != 0)
      throw storage::DamagedFile(states_.log(share).path(), "a successor of an expanded state is missing");
  }

  const StoredStates& states_;
  const Interrupt& interrupt_;
  const EdgeRequest& request_;
  size_t width_;
  std::deque<Gatherer> gatherers_;
  storage::ThreadPool threadPool_;
  const storage::Poll poll_;
  std::deque<storage::LogMap> maps_;  ///< by share
  size_t stretch_ = 1, widestFan_ = 1;

  storage::KeyTable table_;
  storage::MappedMemory numbers_;              ///< by slot of the table
  storage::MappedMemory sorted_;               ///< its keys, and as much again
  std::vector<uint32_t> slots_, transitions_;  ///< by edge
  std::vector<Placement> placements_;
  size_t unplaced_ = 0;
  std::vector<Pending> sources_;
  std::vector<uint8_t> labels_;
  uint64_t deepest_ = 0, previousDeepest_ = 0;
  std::vector<storage::LogMark> layerEnds_;
};

}  // namespace

void resolveEdges(const StateSpace& space, const StoredStates& states, const Interrupt& interrupt,
                  const EdgeRequest& request) {
  EdgeResolver(space, states, interrupt, request).run();
}

}  // namespace pidmc
