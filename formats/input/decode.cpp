#include "formats/input/decode.hpp"

#define ZLIB_CONST
#include <fmt/core.h>
#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <pugixml.hpp>
#include <span>

#include "formats/input/characters.hpp"
#include "formats/input/limits.hpp"

namespace pidmc::input {
namespace {

constexpr std::string_view kGzipMagic = "\x1F\x8B";
constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

std::string gunzip(const std::string& name, std::string_view packed) {
  z_stream stream{};
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanUp(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
  stream.avail_in = static_cast<uInt>(packed.size());
  std::string text;
  for (std::array<char, size_t{1} << 16> chunk;;) {
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      throw InputError(fmt::format("{}: the gzip data is damaged or cut short; fetch the file again", name));
    }
    if (text.size() + chunk.size() - stream.avail_out > kMaxFileBytes) refuseSize(name);
    text.append(chunk.data(), chunk.size() - stream.avail_out);
    if (status == Z_OK) continue;
    const std::string_view rest = packed.substr(packed.size() - stream.avail_in);
    if (rest.find_first_not_of('\0') == std::string_view::npos) return text;
    inflateReset(&stream);
  }
}

/// The form of Unicode that ICU finds. Its guesses at code pages rest on the statistics of prose, and so are
/// of no use for a model.
std::optional<std::string> unicodeFormOf(std::string_view bytes) {
  // ICU gives this much to text that is only nearly well formed, and less to plain ASCII.
  constexpr int kDoubtful = 25;
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), bytes.data(), static_cast<int32_t>(bytes.size()), &status);
  int32_t count = 0;
  const UCharsetMatch** const matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  for (const UCharsetMatch* match : std::span(matches, static_cast<size_t>(count))) {
    const std::string_view name = ucsdet_getName(match, &status);
    if (name.starts_with("UTF") && ucsdet_getConfidence(match, &status) > kDoubtful) return std::string(name);
  }
  return std::nullopt;
}

/// Windows-1252 extends Latin-1 and ASCII. It also serves where an editor has kept a declaration of Unicode.
std::string codePageOf(std::string_view bytes) {
  pugi::xml_document prolog;
  prolog.load_buffer(bytes.data(), bytes.find('>') + 1, pugi::parse_declaration, pugi::encoding_utf8);
  const std::string declared = lowerCase(prolog.child("xml").attribute("encoding").as_string("latin1"));
  const bool isWestern = declared.starts_with("utf") || isOneOf(declared, "us-ascii iso-8859-1 latin1");
  return isWestern ? "windows-1252" : declared;
}

std::string toUtf8(const std::string& name, std::string_view bytes, const std::string& encoding) {
  UErrorCode status = U_ZERO_ERROR;
  // ICU would take a name that it does not list for that of a file.
  const char* const listed = ucnv_getAlias(encoding.c_str(), 0, &status);
  if (listed == nullptr)
    throw InputError(fmt::format("{}: unknown encoding '{}'; save the file as UTF-8", name, encoding));
  const icu::LocalUConverterPointer converter(ucnv_open(listed, &status));
  ucnv_setToUCallBack(converter.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
  std::string text;
  const icu::UnicodeString wide(bytes.data(), static_cast<int32_t>(bytes.size()), converter.getAlias(),
                                status);
  if (status > U_ZERO_ERROR)
    throw InputError(fmt::format("{}: this is not {} text; save the file as UTF-8", name, encoding));
  if (wide.toUTF8String(text).size() > kMaxFileBytes) refuseSize(name);
  return text;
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
  // Large files are mostly plain ASCII, which needs no second copy.
  if (!std::ranges::all_of(bytes, [](char byte) { return byte != '\0' && isAscii(byte); })) {
    const std::optional<std::string> unicode = unicodeFormOf(bytes);
    bytes = toUtf8(name, bytes, unicode ? *unicode : codePageOf(bytes));
  }
  if (bytes.starts_with(kUtf8Mark)) bytes.erase(0, kUtf8Mark.size());
  if (bytes.find('\0') != std::string::npos) {
    throw InputError(fmt::format(
        "{}: this is not a text file; pass a model or a property file, or save the file as UTF-8", name));
  }
  // DOS programs end a text with Ctrl-Z.
  if (bytes.ends_with('\x1A')) bytes.pop_back();
  unifyLineEnds(bytes);
  return {std::move(name), std::move(bytes)};
}

}  // namespace pidmc::input
