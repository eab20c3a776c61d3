#include "search/milestones.hpp"

#include <numeric>

namespace pidmc {
namespace {

/// Every commit writes them all, and the counters of a large net are large.
constexpr size_t kBytesForAll = size_t{1} << 18, kFewest = 3;
/// Fewer states are found again in no time.
constexpr uint64_t kSmallestGap = 500;

}  // namespace

uint64_t Milestone::states() const {
  return std::transform_reduce(shares.begin(), shares.end(), uint64_t{0}, std::plus(),
                               std::mem_fn(&ShareRecord::layerEnd));
}

bool Milestones::isDue(uint64_t states) const {
  return states - (all_.empty() ? 0 : all_.back().states()) >= std::max(kSmallestGap, states / most_);
}

void Milestones::add(const ActiveRun& run, const Snapshot& snapshot, const Counters& before) {
  Milestone& added = all_.emplace_back(Milestone{snapshot.layer, {}, before, run.record.findings});
  // The peaks are large, and hold whether or not the run goes back.
  RankReport mine = snapshot.report;
  mine.findings.peaks = added.findings.peaks = {};
  const std::vector<std::string> reports = run.cluster.tellEveryone(toBytes(mine));
  for (const std::string& bytes : reports) {
    const auto report = fromBytes<RankReport>(bytes);
    added.shares.push_back(report.share);
    added.counters.add(report.counters);
    added.findings.merge(report.findings);
  }
  most_ = std::clamp(kBytesForAll / (reports[0].size() + 2 * sizeof(ShareRecord) * reports.size()), kFewest,
                     kMost);
  while (all_.size() > most_) {
    const auto gapWithout = [&](size_t index) {
      return all_[index + 1].states() - (index == 0 ? 0 : all_[index - 1].states());
    };
    size_t spared = 0;
    for (size_t index = 1; index + 1 < all_.size(); ++index) {
      if (gapWithout(index) < gapWithout(spared)) spared = index;
    }
    all_.erase(all_.begin() + static_cast<std::ptrdiff_t>(spared));
  }
}

void goBackWithin(RunRecord& record, const Net& net, const std::vector<uint64_t>& soundBytes) {
  std::erase_if(record.milestones, [&](const Milestone& milestone) {
    return !std::ranges::equal(milestone.shares, soundBytes, [](const ShareRecord& share, uint64_t sound) {
      return share.end.bytes <= sound;
    });
  });
  Milestone goal = record.milestones.empty() ? Milestone{0, std::vector<ShareRecord>(soundBytes.size()),
                                                         Counters(net), Findings(net)}
                                             : record.milestones.back();
  for (size_t slot = 0; slot < record.properties.size(); ++slot) {
    Evidence &earlier = goal.findings.evidence[slot], &now = record.findings.evidence[slot];
    if (record.properties[slot].decision) {
      earlier = now;
    } else if (earlier.witness != now.witness) {
      record.properties[slot].trace.reset();
    }
  }
  if (record.job.decides() && record.errorTrace) {
    goal.findings.error = record.findings.error;
  } else {
    record.errorTrace.reset();
  }
  goal.findings.peaks = std::move(record.findings.peaks);
  record.layer = goal.layer;
  record.shares = std::move(goal.shares);
  record.counters = std::move(goal.counters);
  record.findings = std::move(goal.findings);
  record.searchEnd = SearchEnd::NotYet;
  record.unexpandedDeadlocks = 0;
  record.pumpSearchDue = false;
  record.paths = {};
  record.graph = {};
}

}  // namespace pidmc
