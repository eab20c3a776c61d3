#pragma once

#include <deque>

#include "decide/goal.hpp"
#include "decide/trace_desk.hpp"
#include "logic/atoms.hpp"

namespace pidmc::deciding {

/// A temporal property as far as it has been simplified.
struct Question {
  uint32_t slot;
  Property property;
  std::vector<std::string> proof;  ///< of the simplifications
};

/// What is asked and what is known. Methods bring their findings here, from any thread, and it writes the
/// verdicts that follow into the run's record. A `probe` is the goal's number in the cursor, which is moved.
class GoalTable {
 public:
  /// `onVerdict` is called while nothing else changes the record.
  GoalTable(RunRecord& record, TraceDesk desk, std::function<void()> onVerdict);

  /// Takes in what the search has found. No method may be at work.
  void catchUp();
  /// For others who have to change the record meanwhile.
  void exclusively(FunctionRef<void()> change);

  /// Whether there is nothing left for methods to find.
  bool isClear() const { return openProperties_ == 0; }
  bool isOpen(const Question& question) const { return isOpen_[question.slot]; }
  std::vector<Goal*> openGoals();
  /// Decides those that have become constant, and returns the rest.
  std::vector<Question> simplifyQuestions();

  void reach(Goal& goal, Cursor& cursor, size_t probe, const Moves& moves, const std::string& method);
  void refute(Goal& goal, Grounds grounds);
  void raise(Goal& goal, Value reached);
  void cap(Goal& goal, Value ceiling, Grounds grounds);

  void answer(const Question& question, bool truth, const std::string& method);
  /// Returns false if the path is a lasso that is not fair.
  bool answer(const Question& question, bool truth, const std::string& method, Cursor& cursor,
              const Path& path);

  /// Only the search can answer it.
  void leave(const Question& question);

  /// The cursor's state has a model error, which ends the run.
  void fail(const ModelError& error, Cursor& cursor, const Moves& moves);

 private:
  Goal& addGoal(Expr formula, uint32_t variables, Goal::Role role, uint32_t property) PIDMC_REQUIRES(mutex_);
  void addGoalsOf(uint32_t slot) PIDMC_REQUIRES(mutex_);
  Goal& hintFor(const Expr& formula, bool wanted) PIDMC_REQUIRES(mutex_);
  void conclude(Goal& goal, Goal::Status status, Grounds grounds) PIDMC_REQUIRES(mutex_);
  void decide(uint32_t slot, bool truth, Grounds grounds, std::optional<uint32_t> part = {})
      PIDMC_REQUIRES(mutex_);
  void close(uint32_t slot) PIDMC_REQUIRES(mutex_);
  void concludeIfMet(Goal& number) PIDMC_REQUIRES(mutex_);

  const Net& net_;
  RunRecord& record_;
  const TraceDesk desk_;
  const std::function<void()> onVerdict_;
  const Atoms atoms_;

  Mutex mutex_;
  std::deque<Goal> goals_ PIDMC_GUARDED_BY(mutex_);
  std::vector<std::array<Goal*, 2>> hints_
      PIDMC_GUARDED_BY(mutex_);                             ///< by atom, then for `deadlock`; by truth
  std::vector<size_t> openParts_ PIDMC_GUARDED_BY(mutex_);  ///< by property
  std::deque<std::atomic<bool>> isOpen_;                    ///< likewise
  std::atomic<size_t> openProperties_ = 0;                  ///< without those that are only watched
  std::atomic<bool> hasFailed_ = false;
  std::deque<Mutex> writing_;  ///< by trace slot
};

}  // namespace pidmc::deciding
