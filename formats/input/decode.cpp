#include "formats/input/decode.hpp"

#define ZLIB_CONST
#include <fmt/core.h>
#include <iconv.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <memory>

#include "formats/input/characters.hpp"
#include "formats/input/limits.hpp"

namespace pidmc::input {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kGzipMagic = "\x1F\x8B";
constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
using Chunk = std::array<char, size_t{1} << 16>;

void appendWithinLimit(std::string& text, const Chunk& chunk, size_t unused, const std::string& name) {
  if (text.size() + chunk.size() - unused > kMaxFileBytes) refuseSize(name);
  text.append(chunk.data(), chunk.size() - unused);
}

std::string gunzip(const std::string& name, std::string_view packed) {
  z_stream stream{};
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanUp(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  std::string text;
  for (Chunk chunk;;) {
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      throw InputError(fmt::format("{}: the gzip data is damaged or cut short; fetch the file again", name));
    }
    appendWithinLimit(text, chunk, stream.avail_out, name);
    if (status == Z_OK) continue;
    const std::string_view rest = packed.substr(packed.size() - stream.avail_in);
    if (rest.find_first_not_of('\0') == std::string_view::npos) return text;
    inflateReset(&stream);
  }
}

std::string convert(const std::string& name, std::string& bytes, const std::string& encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<intptr_t>(opened) == -1) {
    throw InputError(fmt::format("{}: unknown encoding '{}'; save the file as UTF-8", name, encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  char* in = bytes.data();
  Chunk chunk;
  for (size_t left = bytes.size(); left > 0;) {
    char* out = chunk.data();
    size_t room = chunk.size();
    if (iconv(converter.get(), &in, &left, &out, &room) == SIZE_MAX && errno != E2BIG) {
      throw InputError(fmt::format("{}: byte {} is not {} text; save the file as UTF-8", name,
                                   bytes.size() - left, encoding));
    }
    appendWithinLimit(text, chunk, room, name);
  }
  return text;
}

bool isUtf8(std::string_view text) {
  while (!text.empty()) {
    const size_t bytes = isAscii(text[0]) ? 1 : firstCharacter(text).bytes;
    if (bytes == 0) return false;
    text.remove_prefix(bytes);
  }
  return true;
}

std::string declaredEncoding(std::string_view bytes) {
  if (!bytes.starts_with("<?xml")) return {};
  const std::string_view declaration = bytes.substr(0, bytes.find('>'));
  const size_t open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == std::string_view::npos) return {};
  const std::string_view rest = declaration.substr(open + 1);
  return lowerCase(rest.substr(0, rest.find_first_of("\"'/")));
}

/// Empty for UTF-8. Every format starts with an ASCII character, so zero bytes give away the wide encodings.
std::string encodingOf(std::string_view bytes) {
  if (bytes.size() >= 4) {
    if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
    if (bytes.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
  }
  if (bytes.size() >= 2) {
    if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
    if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  }
  // Editors often keep a declaration that no longer fits, and other encodings hardly ever pass as UTF-8.
  if (isUtf8(bytes)) return {};
  const std::string declared = declaredEncoding(bytes);
  if (declared.empty() || declared.starts_with("utf") || declared == "us-ascii") return "WINDOWS-1252";
  // What claims to be Latin-1 is mostly its Windows superset, which leaves five bytes undefined.
  const bool fitsWindows = bytes.find_first_of("\x81\x8D\x8F\x90\x9D") == std::string_view::npos;
  return fitsWindows && isOneOf(declared, "iso-8859-1 latin1") ? "WINDOWS-1252" : declared;
}

void unifyLineEnds(std::string& text) {
  size_t kept = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

void refuseArchive(const std::string& name, std::string_view bytes) {
  constexpr size_t kTarMagicOffset = 257;
  const bool tar = bytes.size() > kTarMagicOffset && bytes.substr(kTarMagicOffset).starts_with("ustar") &&
                   bytes.find('\0') < kTarMagicOffset;
  if (tar || bytes.starts_with("PK\3\4") || bytes.starts_with("\3757zXZ") ||
      bytes.starts_with("\x28\xB5\x2F\xFD") || bytes.starts_with("BZh")) {
    throw InputError(fmt::format("{}: this is an archive; unpack it and pass the model inside", name));
  }
}

}  // namespace

void refuseSize(const std::string& name) {
  throw InputError(
      fmt::format("{}: the text is larger than the limit of {} MiB; use a smaller model, or "
                  "its coloured form",
                  name, kMaxFileBytes >> 20));
}

Source decode(std::string name, std::string bytes) {
  if (bytes.starts_with(kGzipMagic)) bytes = gunzip(name, bytes);
  refuseArchive(name, bytes);
  if (bytes.starts_with(kUtf8Mark)) bytes.erase(0, kUtf8Mark.size());
  if (const std::string encoding = encodingOf(bytes); !encoding.empty()) {
    bytes = convert(name, bytes, encoding);
  }
  if (bytes.starts_with(kUtf8Mark)) bytes.erase(0, kUtf8Mark.size());
  if (bytes.find('\0') != std::string::npos) {
    throw InputError(fmt::format("{}: this is not a text file; pass a model or a property file", name));
  }
  // DOS programs end a text with Ctrl-Z.
  if (bytes.ends_with('\x1A')) bytes.pop_back();
  unifyLineEnds(bytes);
  return {std::move(name), std::move(bytes)};
}

}  // namespace pidmc::input
