#include "decide/round.hpp"

#include <thread>

#include "structure/token_game.hpp"

namespace pidmc::deciding {
namespace {

using Takes = Method::Takes;

/// Less would go on setting up.
constexpr Clock::duration kShortestAttempt = std::chrono::microseconds(500);
/// What it takes to shrink a net, by its size.
constexpr Clock::duration kTimeToShrink = std::chrono::nanoseconds(1500);

/// Hands out attempts, method by method. Those of a method are drawn up when its turn comes, since by then
/// most of the goals may be gone.
class Dealer {
 public:
  Dealer(const Round& round, Subject& subject, GoalTable& goalTable)
      : round_(round), subject_(subject), goalTable_(goalTable), random_(round.number) {}

  void work() {
    try {
      while (std::optional<Task> task = next()) perform(*task);
    } catch (const Interrupted&) {
      return;
    } catch (...) {
      const Lock lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      hasFailed_ = true;
    }
  }

  /// Whether there was any attempt.
  bool finish() {
    const Lock lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    goalTable_.simplifyQuestions();
    return hasDealt_;
  }

 private:
  struct Task {
    std::vector<Goal*> goals;
    std::shared_ptr<const Question> question;
    size_t method = 0;
    Clock::duration time{};
    uint64_t seed = 0;
    std::vector<Probe> others;
  };

  bool isOver() const { return goalTable_.isClear() || hasFailed_ || round_.isCancelled(); }
  bool isOpen(const Task& task) const {
    return task.question ? goalTable_.isOpen(*task.question) : std::ranges::any_of(task.goals, &Goal::isOpen);
  }

  std::optional<Task> next() {
    const Lock lock(mutex_);
    while (!isOver()) {
      if (due_.empty() || timeLeft_ <= Clock::duration()) {
        if (method_ == allMethods().size()) break;
        drawUp(allMethods()[method_]);
        ++method_;
        continue;
      }
      Task task = std::move(due_.back());
      due_.pop_back();
      if (!isOpen(task)) continue;
      task.method = method_ - 1;
      task.time = std::max(kShortestAttempt, timeLeft_ / static_cast<Clock::rep>(due_.size() + 1));
      task.seed = random_();
      timeLeft_ -= task.time;
      if (allMethods()[task.method].takes == Takes::OneGoal) task.others = fellowsOf(task);
      hasDealt_ = true;
      return task;
    }
    return std::nullopt;
  }

  /// A net that is shrunk for all goals is larger, but is made only once.
  std::vector<Probe> fellowsOf(const Task& task) PIDMC_REQUIRES(mutex_) {
    std::vector<Probe> fellows;
    const Net& net = subject_.net();
    if (task.time > kTimeToShrink * 8 * static_cast<Clock::rep>(net.transitions.size())) return fellows;
    for (const Goal* goal : goals_) {
      if (goal->isAboutDeadlock == task.goals[0]->isAboutDeadlock) fellows.push_back(goal->probe());
    }
    return fellows;
  }

  bool isChosen(std::string_view name) const { return std::ranges::count(round_.methods, name) != 0; }

  void drawUp(const Method& method) PIDMC_REQUIRES(mutex_) {
    due_.clear();
    if (!isChosen(method.name) || isChosen(method.includedIn)) return;
    std::vector<Question> questions = goalTable_.simplifyQuestions();
    goals_ = goalTable_.openGoals();
    std::erase_if(goals_, [&, index = method_](const Goal* goal) {
      return (goal->exhausted >> index & 1) != 0 ||
             (method.takes == Takes::OneGoal && goal->role == Goal::Role::Hint);
    });
    std::ranges::shuffle(goals_, random_);
    std::ranges::shuffle(questions, random_);
    timeLeft_ = round_.time * method.weight / kWeightOfARound;
    if (method.takes == Takes::LtlQuestion || method.takes == Takes::CtlQuestion) {
      for (Question& question : questions) {
        if (question.property.restsOn(Property::Basis::Runs) == (method.takes == Takes::LtlQuestion))
          due_.push_back({{}, std::make_shared<Question>(std::move(question))});
      }
    } else {
      drawUpGoals(method.takes);
      // Hints may be of no use.
      if (std::ranges::all_of(goals_, [](const Goal* goal) { return goal->role == Goal::Role::Hint; }))
        timeLeft_ /= 2;
    }
    timeLeft_ *= static_cast<Clock::rep>(std::min(round_.threads, due_.size()));
    timeLeft_ = std::max(
        timeLeft_, kShortestAttempt * static_cast<Clock::rep>(std::min(due_.size(), 2 * round_.threads)));
  }

  /// A net cannot be shrunk as far for deadlocks, so those goals are kept apart.
  void drawUpGoals(Takes takes) PIDMC_REQUIRES(mutex_) {
    const size_t shares = takes == Takes::OneGoal ? goals_.size()
                          : takes == Takes::Goals ? round_.threads
                                                  : 1;
    for (const bool deadlocks : {false, true}) {
      std::vector<Task> tasks(shares);
      size_t dealt = 0;
      for (Goal* goal : goals_) {
        if (goal->isAboutDeadlock == deadlocks) tasks[dealt++ % shares].goals.push_back(goal);
      }
      tasks.resize(std::min(shares, dealt));
      for (size_t copy = 0; copy < (takes == Takes::GoalsAnyhow ? round_.threads : 1); ++copy)
        due_.insert(due_.end(), tasks.begin(), tasks.end());
    }
  }

  void perform(const Task& task) {
    const Method& method = allMethods()[task.method];
    const auto isPointless = [&, first = size_t{0}]() mutable {
      while (first < task.goals.size() && !task.goals[first]->isOpen()) ++first;
      return isOver() || (task.question ? !goalTable_.isOpen(*task.question) : first == task.goals.size());
    };
    const WorkClock clock = round_.countsWork ? WorkClock::counting() : WorkClock::real();
    Attempt attempt{subject_,
                    goalTable_,
                    {task.time, round_.memory / round_.threads, isPointless, clock},
                    Random(task.seed),
                    std::string(method.name),
                    uint32_t{1} << task.method,
                    task.goals,
                    task.others,
                    task.question.get()};
    const Clock::time_point start = clock.now();
    // The search counts further than a cursor, and reports a model error with its trace.
    const auto stepAside = [&] {
      for (Goal* goal : task.goals) attempt.giveUp(*goal);
      if (task.question) goalTable_.leave(*task.question);
    };
    try {
      method.perform(attempt);
    } catch (const TokenGame::Overflow&) {
      stepAside();
    } catch (const ModelError&) {
      stepAside();
    }
    // What is left over goes to the others. Where there may be thousands of attempts, half of the time for
    // setting up is taken from them, or a round would never end.
    const Clock::duration saved = task.time - (clock.now() - start);
    const bool hasFew = method.takes == Takes::Goals || method.takes == Takes::GoalsAnyhow;
    const Lock lock(mutex_);
    if (task.method + 1 == method_ && (saved > Clock::duration() || !hasFew))
      timeLeft_ += saved > Clock::duration() ? saved : saved / 2;
  }

  static constexpr unsigned kWeightOfARound = 16;

  const Round& round_;
  Subject& subject_;
  GoalTable& goalTable_;
  std::atomic<bool> hasFailed_ = false;

  Mutex mutex_;
  Random random_ PIDMC_GUARDED_BY(mutex_);
  size_t method_ PIDMC_GUARDED_BY(mutex_) = 0;  ///< the next to be drawn up
  std::vector<Goal*> goals_ PIDMC_GUARDED_BY(mutex_);
  std::vector<Task> due_ PIDMC_GUARDED_BY(mutex_);
  Clock::duration timeLeft_ PIDMC_GUARDED_BY(mutex_){};
  bool hasDealt_ PIDMC_GUARDED_BY(mutex_) = false;
  std::exception_ptr failure_ PIDMC_GUARDED_BY(mutex_);
};

}  // namespace

bool Round::play(Subject& subject, GoalTable& goalTable) const {
  Dealer dealer(*this, subject, goalTable);
  {
    std::vector<std::jthread> helpers;
    helpers.reserve(threads);
    while (helpers.size() + 1 < threads) helpers.emplace_back([&] { dealer.work(); });
    dealer.work();
  }
  return dealer.finish();
}

}  // namespace pidmc::deciding
