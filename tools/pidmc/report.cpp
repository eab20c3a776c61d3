#include "output/report.hpp"

#include "console.hpp"

namespace pidmc::cli {

ExitCode report(const Arguments& arguments, Cluster& /*cluster*/) {
  const std::unique_ptr<Store> opened = openStore(arguments);
  const Store& store = *opened;
  requireWritable(arguments.outputFile, store.directory.manifestPath());
  writeOutput(arguments.outputFile, [&](std::ostream& out) { writeReport(out, store); });
  return kSuccess;
}

}  // namespace pidmc::cli
