#pragma once

#include <ostream>

#include "output/json_writer.hpp"
#include "search/stats.hpp"

namespace pidmc {

void printStats(std::ostream& out, const RunStats& stats);
void writeStatsFields(JsonWriter& json, const RunStats& stats);

}  // namespace pidmc
