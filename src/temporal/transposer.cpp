// The lists are made for as many targets at a time as fit in memory. Reading the whole graph for each such
// range would be quadratic, so it is read once for a *window* of many ranges, and their edges are dealt into
// a bucket each on disk. Edges mostly join nearby layers, so a window reads only the sources that reach into
// it.
#include "temporal/transposer.hpp"

namespace pidmc {
namespace {

constexpr uint64_t kSourcesBetweenRests = 1024;
/// The buckets then take an eighth of the graph's room, and a stop loses little.
constexpr uint64_t kFewestWindows = 8;
/// Fewer ranges are quicker to find in the graph itself.
constexpr uint64_t kFewestBuckets = 3;
/// An edge in a bucket is its source, and this many bits for its target's place in the range.
constexpr unsigned kTargetBits = 24;
constexpr size_t kEdgesPerPage = storage::kArrayPageBytes / sizeof(uint64_t);

template <class Number>
class Transposer {
 public:
  Transposer(Graph& graph, ActiveRun& run, size_t memory, FunctionRef<void()> atRest)
      : graph_(graph),
        run_(run),
        atRest_(atRest),
        edges_(graph.successors.begin(graph.size())),
        blockSize_(std::max<uint64_t>(kSourcesBetweenRests, graph.size() >> 14)),
        reach_((graph.size() + blockSize_ - 1) / blockSize_, {0, graph.size()}),
        mostTargets_(std::min<uint64_t>(graph.size(), memory / 4 / sizeof(uint64_t))),
        mostEdges_(memory / 16 * 11 / sizeof(Number)),
        ends_(mostTargets_ * sizeof(uint64_t)),
        sources_(std::min(mostEdges_, edges_) * sizeof(Number)) {}

  void run() {
    // Some states have more predecessors than others, so a range aims at half of what fits.
    const uint64_t range = std::clamp<uint64_t>(mostEdges_ / 2 / (edges_ / graph_.size() + 1), 1,
                                                std::min(mostTargets_, uint64_t{1} << kTargetBits));
    const uint64_t buckets = std::min<uint64_t>(graph_.size() / kFewestWindows / range,
                                                sources_.bytes() / storage::kArrayPageBytes);
    if (buckets < kFewestBuckets)
      return addLists(graph_.size(), [&](uint64_t low, uint64_t count, const auto& visit) {
        forEachEdgeInto(low, count, visit);
      });
    while (done() < graph_.size()) addWindow(std::min(buckets * range, graph_.size() - done()), range);
  }

 private:
  uint64_t done() const { return graph_.predecessors.lists(); }

  void addWindow(uint64_t targets, uint64_t range) {
    struct Bucket {
      uint64_t edges = 0;
      std::vector<uint64_t> pages;
    };
    std::vector<Bucket> buckets((targets + range - 1) / range);
    storage::PagePool pool(0, run_.directory.scratchPath());
    storage::PagedArray<uint64_t> dealt(pool);
    const auto writePage = [&](size_t bucket) {
      buckets[bucket].pages.push_back(dealt.size());
      dealt.append(sources_.data() + bucket * kEdgesPerPage, kEdgesPerPage);
    };
    const uint64_t first = done();
    forEachEdgeInto(first, targets, [&](uint64_t source, uint64_t target) {
      const size_t bucket = target / range, place = buckets[bucket].edges++ % kEdgesPerPage;
      sources_.data()[bucket * kEdgesPerPage + place] = source << kTargetBits | target % range;
      if (place + 1 == kEdgesPerPage) writePage(bucket);
    });
    for (size_t bucket = 0; bucket < buckets.size(); ++bucket) writePage(bucket);

    std::vector<uint64_t> page;
    for (const Bucket& bucket : buckets) {
      const uint64_t start = done();
      addLists(
          std::min(start + range, first + targets), [&](uint64_t low, uint64_t count, const auto& visit) {
            for (uint64_t read = 0; read < bucket.edges; read += kEdgesPerPage, atRest_()) {
              page.resize(std::min(kEdgesPerPage, bucket.edges - read));
              dealt.copy(bucket.pages[read / kEdgesPerPage], page.size(), page.data());
              for (const uint64_t edge : page) {
                if (const uint64_t target = start + edge % (uint64_t{1} << kTargetBits) - low; target < count)
                  visit(edge >> kTargetBits, target);
              }
            }
          });
    }
  }

  /// `forEachEdge` is like forEachEdgeInto(), for the targets before `end`.
  template <class ForEachEdge>
  void addLists(uint64_t end, const ForEachEdge& forEachEdge) {
    while (done() < end) {
      const uint64_t low = done(), count = std::min(mostTargets_, end - low);
      uint64_t* const ends = ends_.data();
      std::fill_n(ends, count, 0);
      forEachEdge(low, count, [&](uint64_t /*source*/, uint64_t target) { ++ends[target]; });
      uint64_t edges = 0, fitting = 0;
      for (; fitting < count && edges + ends[fitting] <= mostEdges_; ++fitting)
        edges += std::exchange(ends[fitting], edges);
      if (fitting == 0) throw storage::OutOfMemory("the edges into one state");
      auto* const sources = sources_.data<Number>();
      forEachEdge(low, fitting, [&](uint64_t source, uint64_t target) {
        sources[ends[target]++] = static_cast<Number>(source);
      });
      for (uint64_t target = 0; target < fitting; ++target) {
        graph_.predecessors.append(
            std::span<const Number>(sources + (target == 0 ? 0 : ends[target - 1]), sources + ends[target]));
        if (target % kSourcesBetweenRests == 0) atRest_();
      }
      run_.supervisor.update([&](RunProgress& progress) { progress.frontier = graph_.size() - done(); });
    }
  }

  template <class Visit>
  void forEachEdgeInto(uint64_t low, uint64_t count, const Visit& visit) {
    for (size_t block = 0; block < reach_.size(); ++block) {
      if (reach_[block].second < low || reach_[block].first >= low + count) continue;
      uint64_t lowest = graph_.size(), highest = 0;
      const uint64_t end = std::min(graph_.size(), (block + 1) * blockSize_);
      for (uint64_t source = block * blockSize_; source < end; ++source) {
        if (source % kSourcesBetweenRests == 0) atRest_();
        graph_.anySuccessor(source, [&](uint64_t target) {
          if (target - low < count) visit(source, target - low);
          if (target >= low) lowest = std::min(lowest, target);
          highest = std::max(highest, target);
          return false;
        });
      }
      reach_[block] = {lowest, highest};
    }
  }

  Graph& graph_;
  ActiveRun& run_;
  FunctionRef<void()> atRest_;
  uint64_t edges_, blockSize_;
  std::vector<std::pair<uint64_t, uint64_t>>
      reach_;  ///< by block: bounds on its targets that are still to do
  uint64_t mostTargets_, mostEdges_;
  storage::MappedMemory ends_, sources_;
};

}  // namespace

void addPredecessors(Graph& graph, ActiveRun& run, size_t memory, FunctionRef<void()> atRest) {
  if (graph.size() >> 32 == 0) return Transposer<uint32_t>(graph, run, memory, atRest).run();
  Transposer<uint64_t>(graph, run, memory, atRest).run();
}

}  // namespace pidmc
