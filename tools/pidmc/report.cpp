#include "output/report.hpp"

#include "console.hpp"
#include "output_file.hpp"

namespace pidmc::cli {

ExitCode report(const Arguments& arguments, Cluster& /*cluster*/) {
  const OutputFile output(arguments.outputFile, OutputFile::Kind::Report, arguments.force);
  const std::unique_ptr<Store> store = openStore(arguments);
  output.write([&](std::ostream& out) { writeReport(out, *store); });
  return kSuccess;
}

}  // namespace pidmc::cli
