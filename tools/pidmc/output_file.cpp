#include "output_file.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "model/source.hpp"
#include "output/report.hpp"
#include "output/trace_file.hpp"
#include "storage/descriptor.hpp"
#include "storage/error.hpp"
#include "storage/writer_claim.hpp"

namespace pidmc::cli {
namespace {

namespace fs = std::filesystem;

/// More than the longest path, which a trace starts with.
constexpr size_t kHeadBytes = 16384;

InputError cannotWrite(const std::string& path, std::string_view cause) {
  return InputError(fmt::format("cannot write {}: {}. Name another file", path, cause));
}

/// The stream that is open on that very file, as /dev/stdout is.
std::ostream* streamOn(const std::string& path) {
  if (path.empty() || path == "-") return &std::cout;
  struct stat file {};
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat open {};
    if (stat(path.c_str(), &file) == 0 && fstat(descriptor, &open) == 0 && S_ISREG(file.st_mode) &&
        file.st_dev == open.st_dev && file.st_ino == open.st_ino)
      return descriptor == STDOUT_FILENO ? &std::cout : &std::cerr;
  }
  return nullptr;
}

}  // namespace

OutputFile::OutputFile(std::string path, Kind kind, bool force)
    : path_(std::move(path)), kind_(kind), force_(force) {
  if (streamOn(path_) != nullptr) return;
  std::error_code error;
  const fs::file_status status = fs::status(path_, error);
  if (status.type() == fs::file_type::none) throw cannotWrite(path_, error.message());
  if (fs::is_directory(status)) throw cannotWrite(path_, "it is a directory");
  if (fs::exists(status) && access(path_.c_str(), W_OK) != 0) throw cannotWrite(path_, std::strerror(errno));
  if (fs::is_other(status)) return;
  fs::path target = fs::absolute(path_);
  while (fs::is_symlink(target, error)) target = target.parent_path() / fs::read_symlink(target);
  if (fs::exists(status) && !fs::exists(target, error)) return;  // It is open, and has no name.
  if (access((target.parent_path() / ".").c_str(), W_OK) != 0) throw cannotWrite(path_, std::strerror(errno));
  target_ = target;
  beside_ = target.parent_path() / fmt::format(".pidmc-{:x}", storage::WriterClaim::newJobNumber());
  requireReplaceable();
}

void OutputFile::requireReplaceable() const {
  std::error_code missing;
  if (force_ || fs::is_empty(target_, missing) || missing) return;
  std::string head(kHeadBytes, '\0');
  std::ifstream(target_, std::ios::binary).read(head.data(), kHeadBytes);
  if (kind_ == Kind::Trace ? startsTraceFile(head) : kind_ == Kind::Report && head.starts_with(kReportHead))
    return;
  throw InputError(fmt::format("{} exists{}. Name another file, or give --force to replace it", path_,
                               kind_ == Kind::Trace    ? ", and is no trace"
                               : kind_ == Kind::Report ? ", and is no report"
                                                       : ""));
}

void OutputFile::write(const std::function<void(std::ostream&)>& fill) const {
  if (std::ostream* const stream = streamOn(path_)) return fill(*stream);
  const auto require = [&](bool isDone) {
    if (isDone) return;
    throw storage::StoreError(fmt::format("cannot write {}: {}{}", path_, std::strerror(errno),
                                          target_.empty() ? "" : ". What was there is unchanged"));
  };
  try {
    std::ofstream file(target_.empty() ? path_ : beside_, std::ios::binary);
    if (struct stat old{}; stat(target_.c_str(), &old) == 0) chmod(beside_.c_str(), old.st_mode);
    if (file) fill(file);
    if (file) file.close();
    require(!file.fail());
    if (target_.empty()) return;
    require(fsync(storage::Descriptor(beside_, O_WRONLY).number()) == 0);
    requireReplaceable();
    require(rename(beside_.c_str(), target_.c_str()) == 0);
  } catch (...) {
    discard();
    throw;
  }
}

void OutputFile::discard() const { unlink(beside_.c_str()); }

}  // namespace pidmc::cli
