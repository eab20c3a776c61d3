#include "output/report.hpp"

#include "console.hpp"

namespace pidmc::cli {

ExitCode report(const Arguments& arguments, Cluster& /*cluster*/) {
  const Store store(storage::StoreDirectory{arguments.store});
  requireWritable(arguments.outputFile, store.directory.manifestPath());
  writeOutput(arguments.outputFile, [&](std::ostream& out) { writeReport(out, store); });
  return kSuccess;
}

}  // namespace pidmc::cli
