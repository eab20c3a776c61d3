#pragma once

#include <functional>
#include <iosfwd>
#include <string>

namespace pidmc::cli {

/// The one way in which a command writes a file that the user has named. It is written beside its target and
/// then renamed, and replaces only an empty file or an earlier output of its kind. Devices and pipes are
/// written in place, and links are followed. An empty path or "-" is standard output.
class OutputFile {
 public:
  /// A model may have been edited since it was written, so none counts as an earlier output.
  enum class Kind : uint8_t { Trace, Report, Model };

  /// Throws InputError for a target that write() would refuse, so that it can be asked before the work.
  OutputFile(std::string path, Kind kind, bool force);

  /// Throws InputError, or storage::StoreError if the disk fails. The old file is then whole.
  void write(const std::function<void(std::ostream&)>& fill) const;

  /// Removes what write() has begun, for another thread that is about to end the process.
  void discard() const;

 private:
  void requireReplaceable() const;

  std::string path_;
  Kind kind_;
  bool force_;
  std::string target_, beside_;  ///< empty if it is written in place
};

}  // namespace pidmc::cli
