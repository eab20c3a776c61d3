#include "search/tally.hpp"

#include <algorithm>
#include <numeric>

namespace pidmc {
namespace {

template <class Number>
void raiseEach(std::vector<Number>& mine, const std::vector<Number>& theirs) {
  mine.resize(std::max(mine.size(), theirs.size()));
  std::transform(theirs.begin(), theirs.end(), mine.begin(), mine.begin(),
                 [](Number left, Number right) { return std::max(left, right); });
}

}  // namespace

Findings::Findings(const Net& net)
    : Diagnostics{.ran = std::vector<uint8_t>(net.statements.size())}, evidence(net.properties.size()) {
  for (size_t index = 0; index < evidence.size(); ++index) {
    const Property& property = net.properties[index];
    if (property.facts().hasParts) evidence[index].settled.resize(property.formula.operands.size());
  }
}

void Findings::merge(const Findings& other) {
  tokens = {std::max(tokens.mostOfOneValue, other.tokens.mostOfOneValue),
            std::max(tokens.total, other.tokens.total)};
  sawOrphan = sawOrphan || other.sawOrphan;
  sawFinalDeadlock = sawFinalDeadlock || other.sawFinalDeadlock;
  if (other.error && (!error || other.error->state < error->state)) error = other.error;
  for (size_t index = 0; index < evidence.size(); ++index) {
    Evidence& mine = evidence[index];
    const Evidence& theirs = other.evidence[index];
    if (theirs.witness && (!mine.witness || *theirs.witness < *mine.witness)) mine.witness = theirs.witness;
    if (theirs.bound > mine.bound ||
        (theirs.bound == mine.bound && theirs.fullest && mine.fullest && *theirs.fullest < *mine.fullest))
      mine.fullest = theirs.fullest;
    mine.bound = std::max(mine.bound, theirs.bound);
    mine.isAnswered = mine.isAnswered || theirs.isAnswered;
    raiseEach(mine.settled, theirs.settled);
  }
  raiseEach(ran, other.ran);
  if (!slowPath) slowPath = other.slowPath;
  peaks.resize(std::max(peaks.size(), other.peaks.size()));
  for (size_t layer = 0; layer < other.peaks.size(); ++layer) raiseEach(peaks[layer], other.peaks[layer]);
}

void Counters::add(const Counters& other) {
  for (size_t transition = 0; transition < firings.size(); ++transition)
    firings[transition] += other.firings[transition];
  deadlocks += other.deadlocks;
  bytesSent += other.bytesSent;
}

uint64_t Counters::edges() const { return std::accumulate(firings.begin(), firings.end(), uint64_t{0}); }

bool needsMoreStates(const Net& net, const Findings& findings) {
  for (size_t index = 0; index < net.properties.size(); ++index) {
    const Property& property = net.properties[index];
    if (!property.restsOn(Property::Basis::Others) && property.undecidable.empty() && !property.isWatched &&
        !checkerOf(property)->isDecidedBy(findings.evidence[index]) && !isMoot(net, findings, index)) {
      return true;
    }
  }
  return net.properties.empty() || !net.reading.refusal.empty();
}

bool isMoot(const Net& net, const Findings& findings, size_t index) {
  const std::string& examination = net.properties[index].examination;
  for (size_t other = index; !examination.empty() && other < net.properties.size(); ++other) {
    const Property& part = net.properties[other];
    if (part.restsOn(Property::Basis::Pump) && part.examination == examination &&
        findings.evidence[other].witness)
      return true;
  }
  return false;
}

}  // namespace pidmc
