#include "formats/promela/macro_expander.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <system_error>

#include "model/source.hpp"

extern "C" {
#include <mcpp_lib.h>
}

namespace pidmc::promela {
namespace {

/// No model that can be checked needs a tenth of either.
constexpr rlim_t kMostSeconds = 10, kMostBytes = rlim_t{32} << 20;

[[noreturn]] void refuseToStart() {
  throw InputError("cannot start the preprocessor: " + std::generic_category().message(errno));
}

class MemoryFile {
 public:
  explicit MemoryFile(std::string_view text = {}) : descriptor(memfd_create("promela", MFD_CLOEXEC)) {
    if (descriptor < 0 || pwrite(descriptor, text.data(), text.size(), 0) != std::ssize(text))
      refuseToStart();
  }
  MemoryFile(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor); }

  std::string text() const {
    std::string all(static_cast<size_t>(lseek(descriptor, 0, SEEK_END)), 0);
    if (pread(descriptor, all.data(), all.size(), 0) != std::ssize(all)) refuseToStart();
    return all;
  }

  const int descriptor;
};

[[noreturn]] void runMcpp(const MemoryFile& in, const MemoryFile& out, const MemoryFile& errors) {
  for (const auto& [resource, most] :
       {std::pair{RLIMIT_CPU, kMostSeconds}, {RLIMIT_FSIZE, kMostBytes}, {RLIMIT_CORE, 0}}) {
    const rlimit limit{most, most};
    setrlimit(resource, &limit);
  }
  std::signal(SIGXFSZ, SIG_DFL);
  // New streams, since the old ones may hold input or output of the parent's.
  stdin = fdopen(in.descriptor, "r");
  stdout = fdopen(out.descriptor, "w");
  stderr = fdopen(errors.descriptor, "w");
  clearenv();
  // It keeps the spacing, defines nothing, and neither warns nor repeats the line of an error.
  std::array<std::string, 5> words = {"mcpp", "-k", "-N", "-W0", "-j"};
  std::array<char*, words.size() + 1> arguments{};
  for (size_t index = 0; index < words.size(); ++index) arguments.at(index) = words.at(index).data();
  mcpp_lib_main(words.size(), arguments.data());
  _exit(std::fflush(stdout) == 0 && std::fflush(stderr) == 0 ? 0 : 1);
}

}  // namespace

Expansion expandMacros(const std::string& text) {
  const MemoryFile in(text), out, errors;
  const pid_t child = fork();
  if (child < 0) refuseToStart();
  if (child == 0) runMcpp(in, out, errors);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  return {out.text(), errors.text(), status == 0};
}

}  // namespace pidmc::promela
