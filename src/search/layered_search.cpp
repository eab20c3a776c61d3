#include "search/layered_search.hpp"

#include "search/growth.hpp"
#include "search/pump.hpp"
#include "search/serialisation.hpp"
#include "search/vote.hpp"
#include "search/worker.hpp"

namespace pidmc {
namespace {

using namespace std::chrono_literals;

constexpr auto kRoundTime = 25ms;
constexpr auto kWorthSharing = 20us;
constexpr size_t kSmallestBatch = 16;
constexpr size_t kPiecesPerRound = 32;
constexpr size_t kMostBatchWords = size_t{1} << 16;
constexpr uint64_t kPeakSamples = 4096;

/// A *round* expands a batch of the frontier. Between rounds the candidates may be settled, and then the log,
/// the cursor and the tally agree: a *snapshot* of them can be committed at once or later.
class LayeredSearch {
 public:
  LayeredSearch(ActiveRun& run, const SearchLimits& limits)
      : run_(run),
        record_(run.record),
        net_(run.space.net()),
        limits_(limits),
        share_(record_.shares[run.cluster.rank()]),
        log_(run.sharePath(), record_.seedOf(run.cluster.rank()), share_.end),
        crew_(run.resources.threads),
        votes_(run.cluster.size()),
        countersBefore_(record_.counters),
        layer_(record_.layer),
        end_(record_.searchEnd) {
    for (size_t thread = 0; thread < crew_.size(); ++thread) {
      workers_.emplace_back(run.space, run.supervisor.interrupt(), record_.findings);
    }
  }

  Pause perform(bool indexAtEnd) {
    const bool opened = attempt([&] {
      open();
      if (record_.states() == 0) storeInitialState();
    });
    if (run_.cluster.any(!opened)) return Pause::Requested;
    Pause pause = Pause::None;
    if (end_ == SearchEnd::NotYet) {
      takeSnapshot();
      pause = explore();
      commit();
    }
    if (pumpSearchDue_ && pause == Pause::None) return pause;
    if (!indexAtEnd || !consistent_ || pause == Pause::DiskNearlyFull) return pause;
    const Pause indexing = updateIndex();
    return indexing != Pause::None ? indexing : pause;
  }

 private:
  /// Returns false if `work` was interrupted.
  template <class Work>
  static bool attempt(const Work& work) {
    try {
      work();
      return true;
    } catch (const Interrupted&) {
      return false;
    }
  }

  void open() {
    run_.supervisor.setPhase("loading");
    publish({0, 0, record_.states(), 0, record_.expanded()});
    size_t memory = run_.resources.spareMemory();
    const size_t exchangeMemory =
        run_.cluster.size() == 1 ? 0 : std::min<size_t>(memory / 8, size_t{64} << 20);
    memory -= exchangeMemory;
    visited_.emplace(log_, storage::VisitedSet::Options{run_.sharePath(), memory, crew_.size(), share_.width,
                                                        run_.supervisor.poll()});
    if (exchangeMemory != 0)
      exchange_.emplace(run_.cluster, *visited_, exchangeMemory, run_.supervisor.poll());
    for (Worker& worker : workers_) worker.connect(*visited_, exchange_ ? &*exchange_ : nullptr);
    run_.supervisor.setPhase("exploring");
  }

  void storeInitialState() {
    const std::vector<uint64_t> key = run_.space.initialKey();
    if (storage::ownerOf(storage::hashRow(key.data(), key.size()), run_.cluster.size()) !=
        run_.cluster.rank())
      return;
    storage::VisitedSet::Inlet inlet(*visited_);
    inlet.add(key.data(), 1, key.size());
    inlet.flush();
    visited_->settle();
    share_.layerEnd = log_.states();
  }

  Pause explore() {
    uint64_t statesBeforeNextLayer = agree({.states = share_.layerEnd}).states;
    if (limits_.maxStates && record_.states() >= *limits_.maxStates) return Pause::StateLimit;
    if (limits_.maxDepth && layer_ > *limits_.maxDepth) return Pause::DepthLimit;
    for (uint32_t news = Vote::kNews;;) {
      if (limits_.maxDepth && layer_ == *limits_.maxDepth) return checkLastLayer();
      const Vote vote = round(Edges::UpToSymmetry);
      news |= vote.flags & Vote::kNews;
      if (vote.has(Vote::kNews)) run_.supervisor.hastenCheckpoint();
      const bool nearStateLimit = limits_.maxStates && vote.states + vote.candidates >= *limits_.maxStates;
      const bool wantsSettling =
          !vote.has(Vote::kLayerGoesOn) || nearStateLimit ||
          vote.has(Vote::kStop | Vote::kCheckpoint | Vote::kCrowded | Vote::kDiskLow | Vote::kIndexDue);
      if (!wantsSettling && !vote.has(Vote::kInterrupted)) continue;
      const Vote settled = vote.has(Vote::kInterrupted) ? vote : settle();
      if (settled.has(Vote::kInterrupted)) {
        consistent_ = false;
        return Pause::Requested;
      }

      if (!vote.has(Vote::kLayerGoesOn)) {
        const bool doubled = std::bit_width(settled.states) > std::bit_width(statesBeforeNextLayer);
        if (std::exchange(news, 0) != 0 || doubled) end_ = poolFindings();
        if (settled.states > statesBeforeNextLayer) {
          pumpSearchDue_ = doubled && end_ == SearchEnd::NotYet &&
                           isWorthAPumpSearch(net_, workers_[0].findings, settled.states);
          ++layer_;
          share_.layerEnd = log_.states();
          statesBeforeNextLayer = settled.states;
        } else if (end_ != SearchEnd::Error) {
          end_ = SearchEnd::Complete;
        }
      }
      const Pause pause = vote.has(Vote::kStop)                                    ? Pause::Requested
                          : vote.has(Vote::kDiskLow)                               ? Pause::DiskNearlyFull
                          : nearStateLimit && settled.states >= *limits_.maxStates ? Pause::StateLimit
                                                                                   : Pause::None;
      const bool leaving = end_ != SearchEnd::NotYet || pause != Pause::None || pumpSearchDue_;
      ticked_ = ticked_ || vote.has(Vote::kCheckpoint | Vote::kIndexDue);
      if (leaving || std::exchange(ticked_, false)) takeSnapshot();
      if (leaving) return end_ == SearchEnd::NotYet ? pause : Pause::None;
      if (!vote.has(Vote::kCheckpoint | Vote::kIndexDue)) continue;
      commit();
      if (!run_.cluster.any(visited_->indexIsDue(true))) continue;
      if (const Pause indexing = updateIndex(); indexing != Pause::None) return indexing;
    }
  }

  /// Under --max-depth the last layer is checked but not expanded, so only its findings are kept.
  Pause checkLastLayer() {
    takeSnapshot();
    const auto deadlocks = [&] { return agree({.states = localCounters().deadlocks}).states; };
    const uint64_t before = deadlocks();
    Vote vote;
    do {
      vote = round(Edges::None);
    } while (vote.has(Vote::kLayerGoesOn) && !vote.has(Vote::kInterrupted | Vote::kStop));
    if (vote.has(Vote::kLayerGoesOn | Vote::kInterrupted)) return Pause::Requested;
    snapshot_.unexpandedDeadlocks = deadlocks() - before;
    snapshot_.end = poolFindings();
    snapshot_.report.findings = workers_[0].findings;
    return snapshot_.end == SearchEnd::NotYet ? Pause::DepthLimit : Pause::None;
  }

  Vote round(Edges edges) {
    const uint64_t left = share_.layerEnd - share_.cursor.ordinal;
    visited_->setDepth(layer_ + 1);
    if (!std::has_single_bit(layer_)) {
      peakStride_ = 0;
    } else if (peakStride_ == 0 || layer_ <= 2) {
      peakStride_ = left / kPeakSamples + 1;
    }

    const Worker::Layer layer{layer_, edges, peakStride_};
    const uint64_t count = std::min<uint64_t>(left, batch_);
    bool completed = attempt([&] { exchange_ ? expandUntilDue(count, layer) : expand(count, layer); });
    if (exchange_) completed = exchange_->endRound(!completed) && completed;
    Vote mine{0, nextBatch(), log_.states(), visited_->candidates(), share_.cursor.ordinal};
    if (!completed) mine.flags |= Vote::kInterrupted;
    if (share_.cursor.ordinal < share_.layerEnd) mine.flags |= Vote::kLayerGoesOn;
    if (visited_->crowded()) mine.flags |= Vote::kCrowded;
    for (Worker& worker : workers_)
      mine.flags |= std::exchange(worker.hasNews, false) ? uint32_t{Vote::kNews} : 0;
    if (run_.supervisor.takeTick()) keepHouse(mine);

    const Vote vote = agree(mine);
    batch_ = vote.batch;
    if (limits_.maxStates) {
      const uint64_t room = *limits_.maxStates - std::min(*limits_.maxStates, vote.states + vote.candidates);
      batch_ = std::min<uint64_t>(batch_, std::max<uint64_t>(kSmallestBatch, room / 4));
    }
    if (vote.has(Vote::kTick)) {
      ticked_ = true;
      publish(vote);
    }
    return vote;
  }

  /// Ranks meet after the same time rather than the same number of states, so that a fast one does not wait.
  void expandUntilDue(uint64_t most, const Worker::Layer& layer) {
    const Clock::time_point due = Clock::now() + 2 * kRoundTime;
    const uint64_t end = share_.cursor.ordinal + most;
    const uint64_t piece = std::max<uint64_t>(crew_.size(), batch_ / kPiecesPerRound);
    do {
      expand(std::min(piece, end - share_.cursor.ordinal), layer);
    } while (share_.cursor.ordinal < end && Clock::now() < due);
  }

  /// The next states of the frontier, but no more than `most`.
  void expand(uint64_t most, const Worker::Layer& layer) {
    const size_t width = visited_->width();
    const size_t count = std::min<uint64_t>(most, kMostBatchWords / width);
    rows_.clear();
    log_.read(share_.cursor, count, width, rows_);
    // Reading the clock would be a large part of the cost of a layer of one state.
    const bool timed = count > 1;
    const Clock::time_point start = timed ? Clock::now() : Clock::time_point();
    const bool shared =
        crew_.size() > 1 && timed && static_cast<double>(count) * timePerState_ > kWorthSharing;
    if (shared) {
      const size_t chunk = std::clamp<size_t>(count / (16 * crew_.size()), 1, 256);
      std::atomic<size_t> next = 0;
      crew_.run([&](size_t member) {
        for (size_t begin = 0; !crew_.failing() && (begin = next.fetch_add(chunk)) < count;) {
          workers_[member].process(&rows_[begin * width], std::min(chunk, count - begin), width, layer);
        }
        workers_[member].finishRound();
      });
    } else {
      workers_[0].process(rows_.data(), count, width, layer);
      workers_[0].finishRound();
    }
    if (timed) timePerState_ = (timePerState_ + (Clock::now() - start) / static_cast<double>(count)) / 2;
  }

  /// Short enough for a prompt stop, and small enough that the candidates are seldom settled inside a round.
  uint32_t nextBatch() const {
    const double wanted =
        std::min({(exchange_ ? 4 : 1) * kRoundTime / timePerState_, 4.0 * static_cast<double>(batch_),
                  static_cast<double>(visited_->candidateCapacity()) / 32, double{kMostBatchWords}});
    return static_cast<uint32_t>(std::max(static_cast<double>(crew_.size()), wanted));
  }

  void keepHouse(Vote& vote) {
    vote.flags |= Vote::kTick;
    if (run_.supervisor.stopRequested()) vote.flags |= Vote::kStop;
    if (run_.supervisor.checkpointDue()) vote.flags |= Vote::kCheckpoint;
    if (visited_->indexIsDue(false)) vote.flags |= Vote::kIndexDue;
    if (run_.disk.takeSurvey()) roomToMerge_ = visited_->roomToMerge();
    // The candidates, and what may come before the next look.
    const uint64_t keyBytes = (vote.candidates + 8 * batch_) * visited_->width() * sizeof(uint64_t);
    const auto hasRoom = [&] {
      return run_.disk.hasRoom(sharesOnDisk_ * (keyBytes + roomToMerge_),
                               roomToMerge_ > keyBytes ? "merging the index" : "the next states");
    };
    // A merge takes space as it goes, and so needs less than it did at the last survey.
    if (!hasRoom()) roomToMerge_ = visited_->roomToMerge();
    if (run_.disk.shortage() && !hasRoom()) vote.flags |= Vote::kDiskLow;
    edgesAtTick_ = localCounters().edges();
  }

  Vote agree(Vote mine) {
    mine.edges = edgesAtTick_;
    if (votes_.size() == 1) return mine;
    run_.cluster.allGather(&mine, sizeof mine, votes_.data());
    Vote all{0, mine.batch};
    for (const Vote& vote : votes_) all.add(vote);
    return all;
  }

  Vote settle() {
    const bool slow = visited_->onDisk() && visited_->candidates() > kPeakSamples;
    if (slow) run_.supervisor.setPhase("merging");
    const bool completed = attempt([&] { visited_->settle(); });
    if (slow) run_.supervisor.setPhase("exploring");
    return agree({completed ? 0 : uint32_t{Vote::kInterrupted}, 0, log_.states()});
  }

  void publish(const Vote& vote) {
    run_.supervisor.update([&](RunProgress& progress) {
      progress.states = vote.states;
      progress.edges = countersBefore_.edges() + vote.edges;
      progress.frontier = vote.states - vote.expanded;
      progress.depth = layer_;
    });
  }

  Counters localCounters() const {
    Counters sum(net_);
    for (const Worker& worker : workers_) sum.add(worker.counters);
    if (exchange_) sum.bytesSent = exchange_->bytesSent();
    return sum;
  }

  Findings localFindings() const {
    Findings all = workers_[0].findings;
    for (size_t thread = 1; thread < workers_.size(); ++thread) all.merge(workers_[thread].findings);
    return all;
  }

  /// Tells every worker of every rank what the others have found, and says whether that ends the search.
  SearchEnd poolFindings() {
    Findings all = localFindings();
    if (run_.cluster.size() > 1) {
      for (const std::string& bytes : run_.cluster.tellEveryone(toBytes(all)))
        all.merge(fromBytes<Findings>(bytes));
    }
    for (Worker& worker : workers_) worker.findings = all;
    if (all.error) return SearchEnd::Error;
    return needsMoreStates(net_, all) ? SearchEnd::NotYet : SearchEnd::Decided;
  }

  void takeSnapshot() {
    share_.end = log_.seal();
    share_.width = static_cast<uint32_t>(visited_->width());
    snapshot_ = {{share_, localCounters(), localFindings()}, layer_, end_};
  }

  void commit() {
    log_.sync();
    const std::optional<FoundError> errorBefore = record_.findings.error;
    const uint64_t expandedBefore = record_.expanded();
    record_.counters = countersBefore_;
    const std::vector<std::string> reports = run_.cluster.tellEveryone(toBytes(snapshot_.report));
    for (size_t rank = 0; rank < reports.size(); ++rank) {
      const auto report = fromBytes<RankReport>(reports[rank]);
      record_.shares[rank] = report.share;
      record_.counters.add(report.counters);
      record_.findings.merge(report.findings);
    }
    record_.layer = snapshot_.layer;
    record_.searchEnd = snapshot_.end;
    record_.pumpSearchDue = pumpSearchDue_;
    if (snapshot_.unexpandedDeadlocks != 0 || record_.expanded() != expandedBefore)
      record_.unexpandedDeadlocks = snapshot_.unexpandedDeadlocks;
    // The rest of a layer may hold a smaller error than the one that an earlier invocation traced.
    if (errorBefore && record_.findings.error->state < errorBefore->state) record_.errorTrace.reset();
    run_.commit();
    run_.supervisor.update(
        [&](RunProgress& progress) { progress.growth = describeGrowth(net_, record_.findings); });
  }

  Pause updateIndex() {
    const storage::LogMark committed = record_.shares[run_.cluster.rank()].end;
    const uint64_t needed = sharesOnDisk_ * visited_->roomToIndex(committed);
    if (run_.cluster.any(needed != 0 && !run_.disk.hasRoom(needed, "adding the new states to the index")))
      return Pause::DiskNearlyFull;
    run_.supervisor.setPhase("indexing");
    const bool completed = attempt([&] { visited_->updateIndex(committed); });
    run_.supervisor.setPhase("exploring");
    consistent_ = !run_.cluster.any(!completed);
    return consistent_ ? Pause::None : Pause::Requested;
  }

  ActiveRun& run_;
  RunRecord& record_;
  const Net& net_;
  const SearchLimits& limits_;
  ShareRecord share_;
  storage::StateLog log_;
  std::optional<storage::VisitedSet> visited_;
  std::optional<Exchange> exchange_;
  std::deque<Worker> workers_;
  storage::Crew crew_;
  std::vector<Vote> votes_;

  const Counters countersBefore_;
  uint64_t layer_;
  SearchEnd end_;
  struct {
    RankReport report;
    uint64_t layer = 0;
    SearchEnd end = SearchEnd::NotYet;
    uint64_t unexpandedDeadlocks = 0;
  } snapshot_;
  bool consistent_ = true;  ///< the visited set holds nothing beyond the last commit
  bool ticked_ = false, pumpSearchDue_ = false;

  std::vector<uint64_t> rows_;
  size_t batch_ = kSmallestBatch;
  std::chrono::duration<double> timePerState_ = 1us;
  uint64_t peakStride_ = 0, edgesAtTick_ = 0, roomToMerge_ = 0;
  /// All grow alike, so each rank asks for room for all that use its disk.
  const uint64_t sharesOnDisk_ = run_.directory.sharesHere(record_.generation);
};

}  // namespace

Pause search(ActiveRun& run, const SearchLimits& limits, bool indexAtEnd) {
  for (;;) {
    if (run.record.pumpSearchDue && !lookForPump(run)) return Pause::Requested;
    const Pause pause = LayeredSearch(run, limits).perform(indexAtEnd);
    if (pause != Pause::None || !run.record.pumpSearchDue) return pause;
  }
}

}  // namespace pidmc
