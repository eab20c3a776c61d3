#pragma once

#include "decide/board.hpp"
#include "decide/subject.hpp"

namespace pidmc::deciding {

/// A proof may be found before or after a model error that is a few steps away, and the outcome must not hang
/// on that. So this looks breadth first for one, and for what is only watched, for a fixed amount of work.
/// Throws Interrupted.
ErrorSearch searchForErrors(Subject& subject, Board& board, size_t memory, const Interrupt& interrupt);

}  // namespace pidmc::deciding
