#include "search/rounds.hpp"

#include "base/invariant.hpp"
#include "search/serialisation.hpp"

namespace pidmc {
namespace {

using namespace std::chrono_literals;

/// Short enough for a prompt stop, and long beside a meeting of the threads or ranks.
constexpr auto kRoundTime = 25ms;
/// Less work than this is done before a second thread has woken.
constexpr auto kWorthSharing = 20us;
/// Of a batch: a round's time for the quickest states. A state has at least one word, so this bounds them
/// too.
constexpr size_t kMostWordsPerThread = size_t{1} << 17;
/// The time per state is only an estimate, so a batch grows by at most this factor.
constexpr double kFastestBatchGrowth = 4;
/// Room for this many candidates for each state of a batch makes it rare that a round has to stop and settle.
constexpr double kCandidatesPerState = 32;
/// The rows of a batch lie beside the candidates, and so are kept to a small part of the memory for those.
constexpr size_t kCandidatesPerRowRead = 16;

/// With several ranks a round ends by the clock, which is read after each of so many pieces.
constexpr size_t kPiecesPerRound = 32;
/// Threads take a batch in chunks: so many each that they end together, and none so large that one lags.
constexpr size_t kChunksPerThread = 16, kLargestChunk = 128;

/// Layers 1, 2, 4... are sampled to tell what keeps growing. That needs decoding, so only of so many states.
constexpr uint64_t kPeakSamples = 4096;

}  // namespace

Rounds::Rounds(ActiveRun& run, storage::StateLog& log)
    : run_(run), log_(log), threadPool_(run.resources.threads) {
  for (size_t thread = 0; thread < threadPool_.size(); ++thread)
    workers_.emplace_back(run.space, run.supervisor.interrupt(), run.record.findings);
}

void Rounds::connect(storage::VisitedSet& visited, size_t exchangeMemory) {
  visited_ = &visited;
  storage::Inlet::Diversion divert;
  if (exchangeMemory != 0) {
    exchange_.emplace(run_.cluster, visited, exchangeMemory, run_.supervisor.poll());
    divert = std::bind_front(&Exchange::divert, &*exchange_);
  }
  for (Worker& worker : workers_) worker.connect(visited.inlet(divert));
}

Vote Rounds::perform(ShareRecord& share, uint64_t layer, Edges edges, size_t batch) {
  PIDMC_INVARIANT(share.cursor.ordinal <= share.layerEnd && share.layerEnd <= log_.states());
  const uint64_t left = share.layerEnd - share.cursor.ordinal;
  visited_->setDepth(layer + 1);
  if (!std::has_single_bit(layer)) {
    peakStride_ = 0;
  } else if (peakStride_ == 0 || layer <= 2) {
    peakStride_ = left / kPeakSamples + 1;
  }

  const Worker::Layer work{layer, edges, peakStride_};
  const uint64_t count = std::min<uint64_t>(left, batch);
  bool completed = completes([&] {
    if (exchange_) return expandUntilDue(share, count, batch, work);
    expand(share, count, work);
  });
  if (exchange_) completed = exchange_->endRound(!completed) && completed;
  if (completed && visited_->crowded() && share.cursor.ordinal < share.layerEnd) {
    const Supervisor::Interlude interlude(run_.supervisor, "spilling");
    completed = completes([&] { visited_->spill(); });
  }

  Vote vote{0, batchAfter(batch), log_.states(), visited_->candidates(), share.cursor.ordinal};
  if (!completed) vote.flags |= Vote::kInterrupted;
  if (share.cursor.ordinal < share.layerEnd) vote.flags |= Vote::kLayerGoesOn;
  if (visited_->crowded()) vote.flags |= Vote::kCrowded;
  for (Worker& worker : workers_)
    vote.flags |= std::exchange(worker.hasNews, false) ? uint32_t{Vote::kNews} : 0;
  return vote;
}

/// Ranks meet after the same time rather than the same number of states, so that a fast one does not wait.
void Rounds::expandUntilDue(ShareRecord& share, uint64_t most, size_t batch, const Worker::Layer& layer) {
  const Clock::time_point due = Clock::now() + 2 * kRoundTime;
  const uint64_t end = share.cursor.ordinal + most;
  const uint64_t piece = std::max<uint64_t>(threadPool_.size(), batch / kPiecesPerRound);
  do {
    expand(share, std::min(piece, end - share.cursor.ordinal), layer);
  } while (share.cursor.ordinal < end && Clock::now() < due);
}

void Rounds::expand(ShareRecord& share, uint64_t most, const Worker::Layer& layer) {
  const size_t width = visited_->width();
  const size_t words = std::min(threadPool_.size() * kMostWordsPerThread,
                                visited_->candidateCapacity() * width / kCandidatesPerRowRead);
  const size_t count = std::min<uint64_t>(most, std::max(threadPool_.size(), words / width));
  log_.read(share.cursor, count, width, rows_, threadPool_);
  // Reading the clock would be a large part of the cost of a layer of one state.
  const bool timed = count > 1;
  const Clock::time_point start = timed ? Clock::now() : Clock::time_point();
  if (threadPool_.size() > 1 && timed && static_cast<double>(count) * timePerState_ > kWorthSharing) {
    const size_t chunk =
        std::clamp<size_t>(count / (kChunksPerThread * threadPool_.size()), 1, kLargestChunk);
    std::atomic<size_t> next = 0;
    threadPool_.run([&](size_t member) {
      for (size_t begin = 0; !threadPool_.failing() && (begin = next.fetch_add(chunk)) < count;) {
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

uint32_t Rounds::batchAfter(size_t batch) const {
  // Ranks ask for twice what they have time for, so that it is the clock that ends their round.
  const double inTime = (exchange_ ? 4 : 1) * kRoundTime / timePerState_;
  const double wanted = std::min({inTime, kFastestBatchGrowth * static_cast<double>(batch),
                                  static_cast<double>(visited_->candidateCapacity()) / kCandidatesPerState,
                                  static_cast<double>(threadPool_.size() * kMostWordsPerThread)});
  return static_cast<uint32_t>(std::max(static_cast<double>(threadPool_.size()), wanted));
}

Counters Rounds::counters() const {
  Counters sum(run_.space.net());
  for (const Worker& worker : workers_) sum.add(worker.counters);
  if (exchange_) sum.bytesSent = exchange_->bytesSent();
  return sum;
}

Findings Rounds::findings() const {
  Findings all = workers_[0].findings;
  for (size_t thread = 1; thread < workers_.size(); ++thread) all.merge(workers_[thread].findings);
  return all;
}

/// This may be done after every layer, so the peaks, which are large and decide nothing, stay where they are.
const Findings& Rounds::poolFindings() {
  std::vector<std::vector<std::vector<Value>>> peaks;
  peaks.reserve(workers_.size());
  for (Worker& worker : workers_) peaks.push_back(std::exchange(worker.findings.peaks, {}));
  Findings all = findings();
  if (run_.cluster.size() > 1) {
    for (const std::string& bytes : run_.cluster.tellEveryone(toBytes(all)))
      all.merge(fromBytes<Findings>(bytes));
  }
  for (size_t thread = 0; thread < workers_.size(); ++thread) {
    workers_[thread].findings = all;
    workers_[thread].findings.peaks = std::move(peaks[thread]);
  }
  return workers_[0].findings;
}

uint64_t Rounds::repeats() const {
  uint64_t sum = exchange_ ? exchange_->repeats() : 0;
  for (const Worker& worker : workers_) sum += worker.repeats();
  return sum;
}

}  // namespace pidmc
