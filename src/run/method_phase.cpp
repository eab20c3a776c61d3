#include "run/method_phase.hpp"

#include "decide/error_search.hpp"
#include "decide/solver_process.hpp"
#include "search/committer.hpp"

namespace pidmc {
namespace {

using namespace std::chrono_literals;

/// Long enough to see an easy case through.
constexpr Clock::duration kFirstRound = 100ms;
/// Each round starts afresh, so the last must outweigh all before it. The last takes some minutes; what is
/// open after that is left to the search.
constexpr int kRoundGrowth = 3;
constexpr uint32_t kMostMethodRounds = 8;
/// The methods get this many times as long as the search, until they are done.
constexpr int kMethodsToSearch = 4;
/// Laying out the keys of a net takes about this for each place and transition.
constexpr Clock::duration kTimeToBeginSearch = 100us;
/// Sooner, a run that is killed loses little, and a commit for each verdict would slow it down.
constexpr auto kAgeToCommitVerdicts = 5s;

}  // namespace

MethodPhase::MethodPhase(Store& store, Supervisor& supervisor, const Resources& resources,
                         std::function<void()> announce)
    : store_(store),
      record_(store.record),
      supervisor_(supervisor),
      resources_(resources),
      announce_(std::move(announce)),
      roundNumber_(static_cast<uint32_t>(record_.milliseconds)),
      goalTable_(record_, {store.net(), store.directory, record_, supervisor.interrupt()},
                 [this] { noteVerdict(); }),
      subject_(
          store.net(), [this]() -> const StateSpace& { return space(); }, supervisor.interrupt(),
          resources.spareMemory()) {}

const StateSpace& MethodPhase::space() {
  goalTable_.exclusively([this] { store_.begin(1, supervisor_.interrupt()); });
  return store_.space();
}

void MethodPhase::noteVerdict() {
  hasNews_ = true;
  announce_();
  if (supervisor_.elapsed() > kAgeToCommitVerdicts && !goalTable_.isClear() && !supervisor_.isCancelled())
    commit();
}

std::string MethodPhase::obstacleToProofs() const {
  return subject_.wantsSolver ? deciding::obstacleToZ3() : "";
}

void MethodPhase::commit() {
  Committer::commitVerdicts(store_.directory, record_, supervisor_);
  hasNews_ = false;
}

std::optional<Clock::duration> MethodPhase::playRound() {
  goalTable_.catchUp();
  if (record_.errorSearch == ErrorSearch::NotYet && !record_.findings.error) {
    supervisor_.setPhase("trying methods");
    const auto look = [&] {
      record_.errorSearch =
          searchForErrors(subject_, goalTable_, resources_.spareMemory() / 2, supervisor_.interrupt());
    };
    if (!completes(look)) return std::nullopt;
  }
  if (record_.methodRounds >= kMostMethodRounds || goalTable_.isClear()) return std::nullopt;
  Clock::duration time = kFirstRound;
  for (uint32_t round = 0; round < record_.methodRounds; ++round) time *= kRoundGrowth;
  // Under a time limit, the last round is fitted to what is left, so that every method gets to it.
  const std::optional<Clock::duration> left = supervisor_.timeLeft();
  const bool isLast = left && *left < 2 * time;
  if (isLast) time = std::max<Clock::duration>(*left * 3 / 4, 1ms);

  supervisor_.setPhase("trying methods");
  const Clock::time_point start = Clock::now();
  const deciding::Round round{
      record_.job.methods, roundNumber_++, time, resources_.threads, resources_.spareMemory() / 2, [this] {
        return supervisor_.isCancelled();
      }};
  const bool hasTried = round.play(subject_, goalTable_);
  if (!isLast && !supervisor_.isCancelled()) ++record_.methodRounds;
  releaseFreeMemory();
  if (!hasTried || goalTable_.isClear()) return std::nullopt;
  if (hasNews_ && supervisor_.checkpointDue() && !supervisor_.isCancelled()) commit();
  return Clock::now() - start;
}

std::optional<Clock::duration> MethodPhase::playUntilSearch() {
  const Net& net = store_.net();
  const auto nodes = static_cast<Clock::rep>(net.places.size() + net.transitions.size());
  const bool searches = record_.job.searches();
  for (Clock::duration owed{};;) {
    const std::optional<Clock::duration> taken = playRound();
    if (supervisor_.isCancelled()) return Clock::duration();
    if (!taken) return std::nullopt;
    owed += *taken / kMethodsToSearch;
    if (searches && (store_.hasSpace() || owed > nodes * kTimeToBeginSearch)) return owed;
  }
}

}  // namespace pidmc
