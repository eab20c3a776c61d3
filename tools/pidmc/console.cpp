#include "console.hpp"

#include <filesystem>

#include "formats/read.hpp"
#include "output/json_writer.hpp"
#include "output/units.hpp"

namespace pidmc::cli {

void printFailure(const std::string& message, const Arguments& arguments, bool unsupported) {
  std::cerr << message << '\n';
  if (arguments.contest && !arguments.json)
    std::cout << (unsupported ? "DO_NOT_COMPETE\n" : "CANNOT_COMPUTE\n");
  if (!arguments.json) return;
  JsonWriter writer(std::cout);
  writer.object([&] {
    writer.field("status", "error");
    writer.key("error").object([&] { writer.field("message", message); });
  });
}

ExitCode explainFailure(std::string& message) {
  const auto explain = [&](std::string text, ExitCode code) {
    message = std::move(text);
    return code;
  };
  try {
    throw;
  } catch (const InputError& error) {
    return explain(error.what(), kBadInput);
  } catch (const storage::OutOfMemory& error) {
    return explain(std::string("error: ") + error.what(), kBadInput);
  } catch (const storage::StoreError& error) {
    return explain(std::string("error: ") + error.what(), kStoreUnusable);
  } catch (const KeyError& error) {
    return explain(
        std::string("error: a stored state cannot be used: ") + error.what() + ". `pidmc verify` tells more",
        kStoreUnusable);
  } catch (const std::bad_alloc&) {
    return explain("error: the system is out of memory. Give a --memory that it can provide", kStoreUnusable);
  } catch (const std::system_error& error) {
    return explain(
        std::string("error: the system refused a resource: ") + error.what() + ". Try fewer --threads",
        kStoreUnusable);
  } catch (const std::exception& error) {
    return explain(std::string("internal error: ") + error.what() +
                       ". This is a fault in pidmc; please report it with the model",
                   kInternalError);
  }
}

ExitCode reportFailure(const Arguments& arguments) {
  std::string message;
  const ExitCode code = explainFailure(message);
  try {
    throw;
  } catch (const InputError&) {
    printFailure(message, arguments, true);
  } catch (...) {
    printFailure(message, arguments, false);
  }
  std::cout.flush();
  return code;
}

std::unique_ptr<Store> openStore(const Arguments& arguments) {
  std::unique_ptr<Store> store;
  const auto open = [&] { store = std::make_unique<Store>(storage::StoreDirectory(arguments.store)); };
  if (arguments.tuning.memory != 0) {
    withinMemory(arguments.tuning.memory, open);
  } else {
    open();
  }
  if (!store->record.manifestFault.empty())
    std::cerr << "note: " << store->record.manifestFault
              << ", so its copy was read. `pidmc resume` repairs it\n";
  printWarnings(store->net().warnings, arguments);
  return store;
}

Job loadJob(const Arguments& arguments) {
  std::error_code ignored;
  if (std::filesystem::exists(storage::StoreDirectory(arguments.model).manifestPath(), ignored)) {
    throw InputError(arguments.model + " is a store, not a model. Use `pidmc resume` or `pidmc info` on it");
  }
  Job job = arguments.job;
  job.model = loadSource(arguments.model);
  loadIncludes(job);
  for (const std::string& path : arguments.propertyFiles) job.propertyFiles.push_back(loadSource(path));
  return job;
}

void printWarnings(const std::vector<std::string>& warnings, const Arguments& arguments) {
  for (const std::string& warning : warnings) std::cerr << warning << '\n';
  if (arguments.warningsAsErrors && !warnings.empty())
    throw InputError(counted(warnings.size(), "warning") +
                     " under --warnings-as-errors; mend what is named above, or leave the flag out");
}

void noteChangedFiles(const Store& store) {
  for (const std::string& file : store.changedFiles)
    std::cerr << "note: " << file << " has changed since the run began\n";
}

std::string resumeCommand(const Arguments& arguments, const std::string& store, size_t ranks) {
  return (ranks > 1 ? "mpirun -np " + std::to_string(ranks) + " " : "") + shellWord(arguments.program) +
         " resume " + shellWord(store.starts_with('-') ? "./" + store : store);
}

}  // namespace pidmc::cli
