#include "formats/promela/cpp_process.hpp"

#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <system_error>

#include "model/source.hpp"

namespace pidmc::promela {
namespace {

/// 10 seconds, 32 MiB of output and 1 GiB of memory. No model that can be checked needs a tenth of that.
constexpr const char* kLimitedCpp =
    R"(ulimit -c 0; ulimit -t 10; ulimit -f 65536; ulimit -v 1048576; exec cpp "$@")";
constexpr int kCommandNotFound = 127;

[[noreturn]] void refuseToStart(int error) {
  throw InputError("cannot start the preprocessor: " + std::generic_category().message(error));
}

std::vector<char*> pointersTo(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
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
  // Freestanding, it includes no header of its own accord.
  std::vector<std::string> words{"sh",
                                 "-c",
                                 kLimitedCpp,
                                 "cpp",
                                 "-std=gnu99",
                                 "-ffreestanding",
                                 "-D__STDC_HOSTED__=1",
                                 "-fno-extended-identifiers",
                                 "-w",
                                 "-Wfatal-errors"};
  words.insert(words.end(), call.options.begin(), call.options.end());
  // No variable of the user's may change what is included, or the language of the complaints.
  const char* const path = std::getenv("PATH");  // NOLINT(concurrency-mt-unsafe)
  std::vector<std::string> environment{
      "LC_ALL=C", std::string("PATH=") + (path != nullptr ? path : "") + ":/usr/bin:/bin"};

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, in.descriptor, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, out.descriptor, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors.descriptor, STDERR_FILENO);
  for (const MemoryFile* file : call.files)
    posix_spawn_file_actions_adddup2(&actions, file->descriptor, file->descriptor);
  if (!call.folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, call.folder.c_str());
  pid_t child = 0;
  const int error = posix_spawn(&child, "/bin/sh", &actions, nullptr, pointersTo(words).data(),
                                pointersTo(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) refuseToStart(error);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  if (WIFEXITED(status) && WEXITSTATUS(status) == kCommandNotFound)
    throw InputError("Promela needs GCC's C preprocessor, as Spin does; install 'cpp'");
  return {out.text(), errors.text(), status == 0};
}

}  // namespace pidmc::promela
