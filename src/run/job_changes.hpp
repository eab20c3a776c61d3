#pragma once

#include "search/record.hpp"

// A store has its own copy of the job, and its verdicts are about that.
namespace pidmc {

/// What makes `asked` another job than `stored`, a phrase for each. Where the files lie does not.
std::vector<std::string> differences(const Job& stored, const Job& asked);

/// The files of the job that are still at their paths, and hold another text now.
std::vector<std::string> filesChangedSince(const Job& stored);

}  // namespace pidmc
