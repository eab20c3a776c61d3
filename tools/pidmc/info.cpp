#include <fmt/core.h>

#include "console.hpp"
#include "output/result_json.hpp"
#include "output/result_text.hpp"
#include "output/units.hpp"
#include "storage/writer_claim.hpp"

namespace pidmc::cli {

ExitCode info(const Arguments& arguments, Cluster& /*cluster*/) {
  if (arguments.askFinished) {
    const RunRecord last = readRecord(storage::StoreDirectory(arguments.store));
    // Only its model can tell whether an older run still counts.
    return last.finished && (last.reading == kCurrentReading || openStore(arguments)->record.finished)
               ? kSuccess
               : kStopped;
  }
  const std::unique_ptr<Store> opened = openStore(arguments);
  const Store& store = *opened;
  const RunRecord& record = store.record;
  const Tuning& tuning = record.tuning;
  const std::optional<std::string> owner = storage::WriterClaim::ownerOf(arguments.store);
  const bool running = owner.has_value();
  const uint64_t bytes = storage::treeSize(arguments.store);
  const std::string command(commandOf(record.job));
  if (arguments.json) {
    JsonWriter json(std::cout);
    json.object([&] {
      writeResultFields(json, store, true);
      json.field("command", command);
      json.field("running", running);
      json.key("preserves").object([&] { writePreserved(json, record.preserved); });
      json.field("store_format", record.storedFormat);
      json.field("store_bytes", bytes);
      json.field("ranks", record.shares.size());
      if (tuning.memory != 0) json.field("memory", tuning.memory);
      if (tuning.threads != 0) json.field("threads", tuning.threads);
      if (tuning.checkpointMilliseconds != 0)
        json.field("checkpoint_every_ms", tuning.checkpointMilliseconds);
    });
    return kSuccess;
  }

  std::string options = command;
  for (const auto& [name, value] : record.job.defines) options += fmt::format(" -D {}={}", name, value);
  if (record.job.partialOrder) options += " --partial-order";
  if (record.job.initialMarking) options += " --initial " + shellWord(*record.job.initialMarking);
  if (record.job.finalMarking) options += " --final " + shellWord(*record.job.finalMarking);
  if (tuning.memory != 0) options += fmt::format(" --memory {}M", tuning.memory >> 20);
  if (tuning.threads != 0) options += fmt::format(" --threads {}", tuning.threads);
  if (tuning.checkpointMilliseconds != 0)
    options += fmt::format(" --checkpoint-every {}ms", tuning.checkpointMilliseconds);
  printFact(std::cout, "model", record.job.model.name);
  printFact(std::cout, "options", options);
  printFact(std::cout, "store",
            fmt::format("{} in {}, format {}", byteSize(bytes), counted(record.shares.size(), "share"),
                        record.storedFormat));
  printFact(std::cout, "running",
            running ? "yes (" + *owner + "); what follows is its last checkpoint" : "no");
  printResult(std::cout, store, false, running);
  if (!running && !record.finished &&
      (store.net().reading.refusal.empty() || store.mark() || record.predecessor))
    std::cout << "\nTo go on:\n  " << resumeCommand(arguments, arguments.store, record.shares.size()) << '\n';
  return kSuccess;
}

}  // namespace pidmc::cli
