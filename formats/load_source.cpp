#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

#include "formats/input/decode.hpp"
#include "formats/input/limits.hpp"
#include "formats/read.hpp"

namespace pidmc {
namespace {

[[noreturn]] void refuseUnreadable(const std::string& name) {
  const std::string reason = std::generic_category().message(errno);
  throw InputError(fmt::format("cannot read '{}': {}; give the path of a readable file", name, reason));
}

Source readAll(std::FILE* file, const std::string& name) {
  std::string bytes;
  std::array<char, size_t{1} << 16> chunk;
  while (const size_t count = std::fread(chunk.data(), 1, chunk.size(), file)) {
    if (bytes.size() + count > input::kMaxFileBytes) input::refuseSize(name);
    bytes.append(chunk.data(), count);
  }
  if (std::ferror(file) != 0) refuseUnreadable(name);
  return input::decode(name, std::move(bytes));
}

}  // namespace

Source loadSource(const std::string& path) {
  if (path == "-") return readAll(stdin, "<stdin>");
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) refuseUnreadable(path);
  std::error_code sizeUnknown;
  if (std::filesystem::file_size(path, sizeUnknown) > input::kMaxFileBytes && !sizeUnknown) {
    input::refuseSize(path);
  }
  return readAll(file.get(), path);
}

}  // namespace pidmc
