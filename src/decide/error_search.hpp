#pragma once

#include "decide/goal_table.hpp"
#include "decide/subject.hpp"

namespace pidmc::deciding {

/// A proof may be found before or after a model error that is a few steps away, and the outcome must not hang
/// on that. So this looks breadth first for one, and for what is only watched, for a fixed amount of work.
/// Throws Interrupted.
ErrorSearch searchForErrors(Subject& subject, GoalTable& goalTable, size_t memory,
                            const Interrupt& interrupt);

}  // namespace pidmc::deciding
