#include "search/worker.hpp"

#include "logic/soundness.hpp"

namespace pidmc {

Worker::Worker(const StateSpace& space, const Interrupt& interrupt, Findings known)
    : SuccessorSink(1),
      counters(space.net()),
      findings(std::move(known)),
      net_(space.net()),
      interrupt_(interrupt),
      expander_(space.expander(interrupt)),
      evaluator_(expander_.engine()) {
  for (size_t slot = 0; slot < net_.properties.size(); ++slot) {
    if (!net_.properties[slot].isRefused)
      checkers_.emplace_back(slot, checkerOf(net_.properties[slot])).second->compile(net_);
  }
  // Room after the counts keeps other threads' data off their cache lines.
  counters.firings.reserve(counters.firings.size() + 16);
}

void Worker::process(const uint64_t* rows, size_t count, size_t width, const Layer& layer) {
  for (; count > 0; --count, rows += width) {
    interrupt_.check();
    const KeyView key(rows, width);
    try {
      expander_.load(key);
      const TokenCounts tokens = expander_.engine().tokenCounts();
      findings.tokens = {std::max(findings.tokens.mostOfOneValue, tokens.mostOfOneValue),
                         std::max(findings.tokens.total, tokens.total)};
      if (layer.peakStride != 0 && ++sincePeaks_ >= layer.peakStride) notePeaks(layer.depth);
      for (const auto& [slot, checker] : checkers_) {
        Evidence& known = findings.evidence[slot];
        // A property is evaluated to the end of the layer that decides it, whichever thread gets there first.
        if (!known.isAnswered && (!known.witness || known.witness->depth >= layer.depth))
          hasNews |= checker->see(evaluator_, key, layer.depth, known);
      }
      if (expander_.expand(layer.edges, *this, counters.firings.data()) != 0 ||
          !expander_.engine().deadlocked())
        continue;
      ++counters.deadlocks;
      if (!net_.finalMarkings.empty() && !findings.sawFinalDeadlock)
        findings.sawFinalDeadlock = isFinal(net_, expander_.engine().state());
    } catch (const ModelError& error) {
      Witness state = witnessOf(key, layer.depth);
      if (!findings.error || state < findings.error->state)
        findings.error = {std::move(state), error.at, error.what()};
      hasNews = true;
    }
  }
}

void Worker::notePeaks(uint64_t depth) {
  sincePeaks_ = 0;
  const auto exponent = static_cast<size_t>(std::countr_zero(depth));
  findings.peaks.resize(std::max(findings.peaks.size(), exponent + 1));
  std::vector<Value>& peaks = findings.peaks[exponent];
  const size_t places = net_.places.size();
  peaks.resize(places + 2);
  const State& state = expander_.engine().state();
  for (size_t place = 0; place < places; ++place)
    peaks[place] = std::max(peaks[place], state.places[place].total());
  peaks[places] = std::max(peaks[places], state.threads());
  uint64_t numbers = 0;
  for (const PidNode& pid : state.pids) numbers += pid.spawned;
  peaks[places + 1] = std::max(peaks[places + 1], static_cast<Value>(numbers));
}

void Worker::finishRound() {
  flush();
  inlet_->flush();
  for (const auto& [slot, checker] : checkers_) checker->refresh(net_, findings.evidence[slot]);
  const bool wasSlow = findings.slowPath.has_value();
  expander_.engine().addTo(findings);
  hasNews |= findings.slowPath && !wasSlow;
}

void Worker::receive(const uint64_t* keys, const uint32_t* /*transitions*/, size_t count) {
  inlet_->add(keys, count, width());
}

}  // namespace pidmc
