#include "formats/promela/cpp_process.hpp"

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <system_error>

#include "base/child_process.hpp"
#include "model/source.hpp"

namespace pidmc::promela {
namespace {

/// 10 seconds, 32 MiB of output and 1 GiB of memory. No model that can be checked needs a tenth of that.
/// Freestanding, it includes no header of its own accord.
constexpr const char* kLimitedCpp =
    R"(ulimit -c 0; ulimit -t 10; ulimit -f 65536; ulimit -v 1048576; exec cpp -std=gnu99 )"
    R"(-ffreestanding -D__STDC_HOSTED__=1 -fno-extended-identifiers -w -Wfatal-errors "$@")";
constexpr int kCommandNotFound = 127;

[[noreturn]] void refuseToStart(int error) {
  throw InputError("cannot start the preprocessor: " + std::generic_category().message(error));
}

}  // namespace

MemoryFile::MemoryFile() : descriptor(memfd_create("promela", MFD_CLOEXEC)) {
  if (descriptor < 0) refuseToStart(errno);
}

MemoryFile::~MemoryFile() { close(descriptor); }

void MemoryFile::fill(std::string_view text) const {
  if (pwrite(descriptor, text.data(), text.size(), 0) != std::ssize(text)) refuseToStart(errno);
}

std::string MemoryFile::text() const {
  std::string all(static_cast<size_t>(lseek(descriptor, 0, SEEK_END)), 0);
  if (pread(descriptor, all.data(), all.size(), 0) != std::ssize(all)) refuseToStart(errno);
  return all;
}

CppOutput runCpp(const CppCall& call) {
  const MemoryFile in, out, errors;
  in.fill(call.text);
  // No variable of the user's may change what is included, or the language of the complaints.
  const char* const path = std::getenv("PATH");  // NOLINT(concurrency-mt-unsafe)
  ChildProcess::Launch launch{
      {"/bin/sh", "-c", kLimitedCpp, "cpp"},
      {in.descriptor, out.descriptor, errors.descriptor},
      {"LC_ALL=C", std::string("PATH=") + (path != nullptr ? path : "") + ":/usr/bin:/bin"},
      call.folder};
  launch.words.insert(launch.words.end(), call.options.begin(), call.options.end());
  for (const MemoryFile* file : call.files) launch.descriptors.push_back(file->descriptor);
  ChildProcess cpp(std::move(launch));
  if (cpp.error() != 0) refuseToStart(cpp.error());
  const int status = cpp.wait();
  if (WIFEXITED(status) && WEXITSTATUS(status) == kCommandNotFound)
    throw InputError("Promela needs GCC's C preprocessor, as Spin does; install 'cpp'");
  return {out.text(), errors.text(), status == 0};
}

}  // namespace pidmc::promela
