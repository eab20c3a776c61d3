#include "console.hpp"
#include "output/graph_dump.hpp"
#include "output/state_dump.hpp"

namespace pidmc::cli {

ExitCode dump(const Arguments& arguments, Cluster& /*cluster*/) {
  const std::unique_ptr<Store> opened = openStore(arguments);
  const Store& store = *opened;
  const std::string resume = resumeCommand(arguments, arguments.store, store.record.shares.size());
  store.requireUnmarked(resume);
  if (store.record.isMigrating())
    std::cerr << "note: the states are being found again; to finish that:\n  " << resume << '\n';
  printWarnings(warningsOf(store, arguments.query), arguments);
  const std::string& format = arguments.format;
  if (store.record.searchEnd != SearchEnd::Complete || !store.record.preserved.counts) {
    std::cerr << "note: the store holds only part of the states: "
              << (store.record.searchEnd == SearchEnd::Complete ? "--partial-order has left out the others\n"
                  : store.record.finished
                      ? "the run ended before it had seen every state\n"
                      : "the run has not seen every state; this is its last checkpoint\n");
  }
  noteChangedFiles(store);
  if (format != "dot" && format != "aut") {
    const StateFormat style = format == "jsonl"   ? StateFormat::JsonLines
                              : format == "csv"   ? StateFormat::Csv
                              : format == "trees" ? StateFormat::Trees
                                                  : StateFormat::Text;
    dumpStates(store, arguments.query, style, std::cout);
    return kSuccess;
  }

  Tuning tuning = arguments.tuning;
  if (tuning.memory == 0) tuning.memory = store.record.tuning.memory;
  if (format == "dot") {
    dumpDot(store, arguments.query, Resources(tuning), std::cout);
    return kSuccess;
  }
  if (!arguments.query.selectsAll())
    throw InputError("an AUT file holds the whole graph; use --format dot with --where, --depth or --limit");
  if (isQuotient(store)) {
    std::cerr << "note: this graph is the quotient under the reduction "
              << nameOf(store.record.format.reduction)
              << ": a node stands for every state that differs in pids alone\n";
  }
  dumpAut(store, Resources(tuning), std::cout);
  return kSuccess;
}

}  // namespace pidmc::cli
