#pragma once

#include <string>
#include <vector>

namespace pidmc::promela {

/// A file without a name, which a child process can be given.
class MemoryFile {
 public:
  MemoryFile();
  MemoryFile(const MemoryFile&) = delete;
  ~MemoryFile();

  void fill(std::string_view text) const;
  std::string text() const;
  /// For a child that has been given it.
  std::string path() const { return "/dev/fd/" + std::to_string(descriptor); }

  const int descriptor;
};

struct CppCall {
  std::string_view text;  ///< is its standard input
  std::vector<std::string> options;
  std::string folder;  ///< in which it runs, if not here
  std::vector<const MemoryFile*> files;
};

struct CppOutput {
  std::string text;        ///< with line markers
  std::string complaints;  ///< lines like `<stdin>:1:2: error: ...`
  bool succeeded = false;
};

/// Runs the system's C preprocessor as Spin does, within limits on time and size. Throws InputError if it
/// cannot be started.
CppOutput runCpp(const CppCall& call);

}  // namespace pidmc::promela
