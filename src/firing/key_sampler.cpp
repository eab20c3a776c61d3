#include "firing/key_sampler.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <random>
#include <utility>

#include "firing/interpreter.hpp"
#include "firing/locality.hpp"
#include "machine/machine.hpp"
#include "model/garbage.hpp"

namespace pidmc {
namespace {

using machine::KeyPlan;

/// A few milliseconds of walking, which meets whatever one state in a few hundred has.
constexpr uint64_t kSampledStates = 3000, kMostBindingsTried = 256;
/// A step looks at every shared scalar, and at every transition for each thread. Only a model with many
/// thousands of those, or with long loops, uses these up.
constexpr uint64_t kMostLooks = uint64_t{1} << 26, kLooksToNoteAThread = 16, kLooksPerRound = 16;
/// A walk has many more pids than a key does, which makes each of its steps slower.
constexpr size_t kMostPidsOnWalk = 300;
/// A place that was marked less often than this has shown too little to be trusted.
constexpr uint64_t kFewestSightings = 20;
/// Every choice of key columns is weighed, so they are taken from the first few.
constexpr size_t kMostKeyColumns = 5;
/// What a link costs in time, and how much slower a bit of a bag is than one of a table, as bits of a key.
constexpr double kBitsOfLink = 14, kBagFactor = 4, kBagBits = 12;
constexpr uint64_t kMostSlots = 4096;

/// The integers that were seen somewhere, with 0.
struct Seen {
  void add(const ValuePool& pool, const Domain& type, Value value) {
    if (type.kind == Domain::Kind::Int && !(type.optional && value == kNull)) {
      low = std::min(low, value);
      high = std::max(high, value);
    }
    pool.forEachPart(type, value, [&](const Domain& part, Value inner) { add(pool, part, inner); });
  }

  /// With room for twice as many.
  KeyPlan::Numbers guess() const {
    const int bits = std::bit_width(static_cast<uint64_t>(high) - static_cast<uint64_t>(low)) + 1;
    if (bits > kMostNumberBits) return {0, kMostNumberBits};
    return {low == 0 ? 0 : low - (high - low) / 2, static_cast<uint8_t>(std::max(bits, 2))};
  }

  Value low = 0, high = 0;
};

struct PlaceSample {
  std::vector<uint32_t> candidates;  ///< columns that could be keys
  std::vector<bool> clashes;         ///< by set of candidates: two tokens had the same values there
  uint64_t sightings = 0, rows = 0;
  Value mostCopies = 1;
};

class KeySampler {
 public:
  KeySampler(const Net& net, Reduction reduction)
      : net_(net), folds_(!keepsHierarchicalOrder(reduction)), places_(net.places.size()) {
    size_t count = net.variables.size();
    for (const Process& process : net.processes)
      firstLocals_.push_back(std::exchange(count, count + process.locals.size()));
    for (size_t index = 0; index < places_.size(); ++index) {
      const std::vector<Domain>& columns = net.places[index].columns;
      firstColumns_.push_back(std::exchange(count, count + columns.size()));
      PlaceSample& place = places_[index];
      for (uint32_t column = 0; column < columns.size() && place.candidates.size() < kMostKeyColumns;
           ++column) {
        const Domain& type = columns[column];
        const bool isSmall = type.isFinite() && type.low <= type.high && type.low >= -Value{kMostSlots} &&
                             type.high <= Value{kMostSlots};
        if (isSmall || type == Domain::pid()) place.candidates.push_back(column);
      }
      place.clashes.resize(size_t{1} << place.candidates.size());
    }
    seen_.resize(count);
    for (const SharedVariable& variable : net.variables) sharedScalars_ += variable.domain.traits().scalars;
  }

  KeyPlan run() {
    try {
      walk();
    } catch (const Interrupted&) {
      // The sample has cost enough.
    }
    KeyPlan plan;
    for (const Seen& seen : seen_) plan.numbers.push_back(seen.guess());
    for (size_t index = 0; index < places_.size(); ++index) plan.places.push_back(layoutOf(index, plan));
    return plan;
  }

 private:
  /// Each walk favours some transitions, so that it gets to corners where they pile tokens up.
  void walk() {
    Interpreter interpreter(net_, Interrupt::never());
    interpreter.attemptLimit = kSampledAttempts;
    const State initial = State::initial(net_);
    note(initial);
    std::vector<uint32_t> order(net_.transitions.size());
    std::iota(order.begin(), order.end(), 0);
    for (uint64_t walks = 0; states_ < kSampledStates && walks < kSampledStates / 8; ++walks) {
      State state = initial;
      for (uint64_t steps = 0; steps < kLongestWalk && states_ < kSampledStates &&
                               state.pids.size() < initial.pids.size() + kMostPidsOnWalk;
           ++steps) {
        if (looks_ + kLooksPerRound * interpreter.roundsOfLoops() > kMostLooks) return;
        if (steps % (walks % 2 == 0 ? 1 : 16) == 0) {
          for (size_t index = order.size(); index > 1; --index)
            std::swap(order[index - 1], order[random_() % index]);
        }
        if (!takeStep(interpreter, state, order)) break;
        interpreter.attempts += state.cells.size() / 16 + order.size() / 4;
        note(state);
        looks_ += (order.size() + kLooksToNoteAThread) * state.pids.size() + sharedScalars_;
      }
    }
  }

  bool takeStep(Interpreter& interpreter, State& state, const std::vector<uint32_t>& order) {
    interpreter.setState(state);
    std::optional<Step> chosen;
    try {
      for (auto transition = order.begin(); !chosen && transition != order.end(); ++transition) {
        uint64_t bindings = 0;
        interpreter.forEachBinding(*transition, [&] { return ++bindings < kMostBindingsTried; });
        if (bindings == 0) continue;
        uint64_t left = random_() % bindings;
        interpreter.forEachBinding(*transition, [&] {
          if (left-- == 0) chosen = interpreter.fire();
          return !chosen;
        });
      }
    } catch (const ModelError&) {
      return false;
    }
    if (!chosen || chosen->failedAssertion) return false;
    state.apply(*chosen);
    return true;
  }

  void note(const State& state) {
    ++states_;
    const ValuePool& pool = *state.pool;
    if (!places_.empty()) pids_ += std::ranges::count(reachablePids(state), true);
    for (size_t index = 0; index < net_.variables.size(); ++index)
      seen_[index].add(pool, net_.variables[index].domain, state.cells[index]);
    for (const PidNode& thread : state.pids) {
      if (thread.point == kNoIndex) continue;
      const uint32_t process = net_.points[thread.point].process;
      const std::vector<Local>& locals = net_.processes[process].locals;
      for (size_t local = 0; local < locals.size(); ++local)
        seen_[firstLocals_[process] + local].add(pool, locals[local].domain,
                                                 state.cells[thread.frame + local]);
    }
    for (size_t index = 0; index < places_.size(); ++index) notePlace(state, index);
  }

  void notePlace(const State& state, size_t index) {
    const Bag& bag = state.places[index];
    PlaceSample& place = places_[index];
    place.sightings += bag.size() != 0;
    place.rows += bag.size();
    work_ += bag.size();
    if (work_ > kSampledAttempts) throw Interrupted();
    for (size_t row = 0; row < bag.size(); ++row) {
      place.mostCopies = std::max(place.mostCopies, bag.count(row));
      for (size_t column = 0; column < bag.arity(); ++column)
        seen_[firstColumns_[index] + column].add(*state.pool, net_.places[index].columns[column],
                                                 bag.row(row)[column]);
    }
    for (size_t keys = 0; keys < place.clashes.size() && bag.size() > 1; ++keys) {
      if (place.clashes[keys] || std::popcount(keys) == static_cast<int>(bag.arity())) continue;
      hashes_.assign(bag.size(), 0);
      for (size_t row = 0; row < bag.size(); ++row) {
        for (size_t rest = keys; rest != 0; rest &= rest - 1)
          hashes_[row] =
              machine::stirred(hashes_[row] + bag.row(row)[place.candidates[std::countr_zero(rest)]]);
      }
      std::ranges::sort(hashes_);
      place.clashes[keys] = std::ranges::adjacent_find(hashes_) != hashes_.end();
    }
  }

  /// Whether moves can be remembered, if each token is in its pid's label. Equal pids then share one label,
  /// so a table costs the same for any number of them.
  bool prefersLabels() const {
    const auto hasOneOwner = [](const Place& place) {
      return std::ranges::count_if(place.columns, &Domain::isPid) <= 1;
    };
    return folds_ && !net_.isProgram && std::ranges::all_of(net_.places, hasOneOwner) && linesOf(net_);
  }

  bool isNode(const Domain& type) const { return type.traits().hasPids || (folds_ && type.hasNames()); }

  double bitsOf(size_t place, size_t column, const KeyPlan& plan) const {
    const Domain& type = net_.places[place].columns[column];
    const auto count = cardinality(type);
    const double guessed =
        plan.numbers[firstColumns_[place] + column].bits * static_cast<double>(type.traits().scalars);
    return isNode(type) ? 0 : count && *count <= 256 ? bitsFor(*count) : guessed;
  }

  /// The bits that a table with these keys would take in an average state, or nothing if there can be none.
  std::optional<double> costOfTable(size_t index, const std::vector<uint32_t>& keys,
                                    const KeyPlan& plan) const {
    const std::vector<Domain>& columns = net_.places[index].columns;
    const double rows = static_cast<double>(places_[index].rows) / static_cast<double>(states_),
                 pids = prefersLabels_ ? 1 : static_cast<double>(pids_) / static_cast<double>(states_);
    double slots = 1, dataBits = 0, links = 0;
    size_t pidKeys = 0, nodeKeys = 0;
    for (uint32_t column = 0; column < columns.size(); ++column) {
      if (std::ranges::count(keys, column) == 0) {
        dataBits += bitsOf(index, column, plan);
        links += isNode(columns[column]);
        continue;
      }
      pidKeys += columns[column].isPid();
      nodeKeys += isNode(columns[column]);
      slots *= columns[column].isPid() ? pids : static_cast<double>(cardinality(columns[column]).value());
    }
    if ((prefersLabels_ && links != 0) || pidKeys > 2 || nodeKeys + static_cast<size_t>(links) > 4 ||
        slots * static_cast<double>((pidKeys + 1) * (pidKeys + 1)) > kMostSlots)
      return std::nullopt;
    // A link to a node is no worse than a bit in each node's label, but it makes every state pay for links.
    const double linkBits = links * (rows + 1) * kBitsOfLink;
    if (nodeKeys > 1) return slots / 2 + (rows + 1) * (kBitsOfLink + dataBits);
    return linkBits + slots * (1 + dataBits);
  }

  KeyPlan::Place layoutOf(size_t index, const KeyPlan& plan) const {
    const PlaceSample& place = places_[index];
    const std::vector<Domain>& columns = net_.places[index].columns;
    KeyPlan::Place best{false,
                        {},
                        static_cast<uint8_t>(std::min<int>(
                            kMostCountBits, std::bit_width(static_cast<uint64_t>(place.mostCopies))))};
    double rowBits =
        best.countBits +
        (std::ranges::any_of(columns, [&](const Domain& type) { return isNode(type); }) ? kBitsOfLink : 0);
    for (size_t column = 0; column < columns.size(); ++column) rowBits += bitsOf(index, column, plan);
    double least =
        kBagFactor *
        (rowBits * (static_cast<double>(place.rows) / static_cast<double>(states_) + 1) + kBagBits);
    for (size_t set = place.clashes.size(); set-- > 0;) {
      std::vector<uint32_t> keys;
      for (size_t rest = set; rest != 0; rest &= rest - 1)
        keys.push_back(place.candidates[std::countr_zero(rest)]);
      const bool isGuess = keys.size() < columns.size();
      if (isGuess && (place.clashes[set] || place.mostCopies > 1 ||
                      place.sightings < std::min(kFewestSightings, states_)))
        continue;
      const auto cost = costOfTable(index, keys, plan);
      // A guess must be worth its risk, more so if it leaves out a first column, which is what arcs mostly
      // know.
      const double risk = !isGuess       ? 0
                          : keys.empty() ? (place.sightings == states_ ? 0 : 16)
                          : keys[0] == 0 ? 2
                                         : 8;
      if (!cost || *cost + risk >= least) continue;
      least = *cost + risk;
      best.isTable = true;
      best.keys = std::move(keys);
    }
    return best;
  }

  const Net& net_;
  const bool folds_, prefersLabels_ = prefersLabels();
  std::vector<PlaceSample> places_;
  std::vector<Seen> seen_;
  std::vector<size_t> firstLocals_, firstColumns_;
  std::vector<uint64_t> hashes_;
  uint64_t states_ = 0, pids_ = 0, work_ = 0, looks_ = 0, sharedScalars_ = 0;
  std::mt19937_64 random_{1};
};

}  // namespace

KeyPlan guessPlan(const Net& net, Reduction reduction) { return KeySampler(net, reduction).run(); }

}  // namespace pidmc
