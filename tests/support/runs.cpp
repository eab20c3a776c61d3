#include "support/runs.hpp"

#include "storage/temporary_store.hpp"

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "formats/read.hpp"
#include "search/stored_states.hpp"
#include "search/trace_writer.hpp"
#include "storage/rows.hpp"

namespace pidmc::test {

Scratch::Scratch() : path_(storage::makeTemporaryStore([](const std::string& /*note*/) {}).path()) {}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

Outcome::Outcome(const Store& store) {
  const Summary summary(store);
  status = nameOf(summary.status);
  states = summary.states;
  edges = summary.edges;
  depth = summary.depth;
  deadlocks = summary.deadlocks;
  for (const auto& verdict : summary.verdicts)
    verdicts.emplace_back(verdict.bound ? std::to_string(*verdict.bound) : nameOf(verdict.truth));
  for (size_t slot = 0; slot <= verdicts.size(); ++slot) {
    int64_t steps = -1;
    if (savedTrace(store.record, slot)) {
      ConcreteRun run(store.net());
      steps = 0;
      replaySavedTrace(store.directory, store.record, slot, run, [&] { ++steps; });
    }
    traceLengths.push_back(steps);
  }
  StoredStates(store.directory, store.record).byDepth(0, [&](const StoredStates::Piece& piece) {
    for (size_t index = 0; index < piece.count; ++index)
      keySum += storage::hashRow(piece.key(index).data(), piece.width) * (2 * piece.depth + 1);
    return true;
  });
}

std::ostream& operator<<(std::ostream& out, const Outcome& outcome) {
  return out << outcome.status << ", " << outcome.states << " states, " << outcome.edges << " edges, depth "
             << outcome.depth << ", " << outcome.deadlocks << " deadlocks, "
             << testing::PrintToString(outcome.verdicts) << testing::PrintToString(outcome.traceLengths)
             << ", keys " << outcome.keySum;
}

Job textJob(std::string text, bool check) {
  return {.model = {"test.tnet", std::move(text)}, .check = check};
}

Job exampleJob(const std::string& name, const std::string& defines, bool check) {
  Job job{.model = loadSource(PIDMC_SOURCE_DIR "/examples/" + name + ".tnet"), .check = check};
  std::istringstream words(defines);
  for (std::string word; words >> word;)
    job.defines.emplace_back(word.substr(0, word.find('=')), word.substr(word.find('=') + 1));
  return job;
}

Job withFormula(Job job, Property::Kind kind, const std::string& text) {
  job.check = true;
  job.formulas.push_back({kind, text, {"formula", text}});
  return job;
}

Outcome startRun(const Job& job, Reduction reduction, const std::string& store, const RunSettings& settings) {
  Runner runner(Cluster::solo(), settings);
  runner.create(job, reduction, store);
  runner.proceed();
  return Outcome(*runner.store());
}

Outcome resumeRun(const std::string& store, const RunSettings& settings) {
  Runner runner(Cluster::solo(), settings);
  runner.reopen(store);
  runner.proceed();
  return Outcome(*runner.store());
}

std::vector<std::vector<std::string>> readTable(const std::string& name) {
  std::ifstream file(PIDMC_SOURCE_DIR "/tests/data/" + name);
  std::vector<std::vector<std::string>> rows;
  std::string line;
  for (std::getline(file, line); std::getline(file, line);) {
    std::istringstream cells(line + ",");
    rows.emplace_back();
    for (std::string cell; std::getline(cells, cell, ',');) rows.back().push_back(cell);
  }
  return rows;
}

}  // namespace pidmc::test
