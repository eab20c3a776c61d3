#include "decide/walker.hpp"

namespace pidmc::deciding {

Walker::Walker(Attempt& attempt, std::vector<Goal*> goals, std::unique_ptr<Cursor> cursor)
    : attempt_(attempt), goals_(std::move(goals)), cursor_(std::move(cursor)) {
  for (uint32_t probe = 0; probe < goals_.size(); ++probe) {
    if (goals_[probe]->isNumber) numbers_.push_back(probe);
  }
}

template <class Work>
auto Walker::reportingErrors(const Work& work) {
  try {
    return work();
  } catch (const ModelError& error) {
    attempt_.goalTable.fail(error, *cursor_, path_);
    throw;
  }
}

const Moves& Walker::moves() {
  return *reportingErrors([this] { return &cursor_->moves(); });
}

void Walker::restart() {
  cursor_->restart();
  path_.clear();
  look();
}

void Walker::take(Move move) {
  cursor_->take(path_.emplace_back(move));
  look();
}

void Walker::look() {
  for (const uint32_t probe : numbers_) {
    const Value value = reportingErrors([&] { return cursor_->valueOf(probe); });
    if (value > goals_[probe]->best) attempt_.goalTable.raise(*goals_[probe], value);
  }
  while (const std::optional<uint32_t> probe = reportingErrors([this] { return cursor_->nextHolding(); })) {
    Goal& goal = *goals_[*probe];
    if (!goal.isOpen()) continue;
    const bool isTraced = goal.role == Goal::Role::Whole;
    const std::string here(isTraced ? cursor_->key() : "");
    attempt_.goalTable.reach(goal, *cursor_, *probe, path_, attempt_.method);
    if (isTraced) cursor_->jumpTo(here);
  }
}

}  // namespace pidmc::deciding
