#include <fmt/core.h>

#include <algorithm>

#include "formats/contest/properties.hpp"
#include "formats/input/build.hpp"
#include "formats/input/characters.hpp"
#include "formats/input/names.hpp"
#include "formats/input/workflow.hpp"
#include "formats/lola/reader.hpp"
#include "formats/other_formats.hpp"
#include "formats/pnml/reader.hpp"
#include "formats/promela/preprocessor.hpp"
#include "formats/promela/reader.hpp"
#include "formats/promela/source_text.hpp"
#include "formats/read.hpp"
#include "formats/tina/reader.hpp"
#include "formats/tnet/formula.hpp"
#include "formats/tnet/marking.hpp"
#include "formats/tnet/reader.hpp"

namespace pidmc {
namespace {

enum class Format : uint8_t { Tnet, Pnml, Tina, TinaDrawing, Lola, Promela };

/// Skips white space and the comments of any format.
std::string_view afterComments(std::string_view text) {
  for (;;) {
    text.remove_prefix(input::leadingSpace(text));
    const std::string_view close = text.starts_with("/*")                            ? "*/"
                                   : text.starts_with('{')                           ? "}"
                                   : text.starts_with('#') || text.starts_with("//") ? "\n"
                                                                                     : "";
    const size_t end = text.find(close);
    if (close.empty() || end == std::string_view::npos) return text;
    text.remove_prefix(end + close.size());
  }
}

/// Goes by the first word.
Format recognise(std::string_view text) {
  text = afterComments(text);
  if (text.starts_with('<')) return Format::Pnml;
  const std::string_view word = text.substr(0, input::leadingWord(text));
  if (input::isOneOf(word, "PLACE SORT FUNCTION CONSTANT")) return Format::Lola;
  if (tina::startsDrawing(text)) return Format::TinaDrawing;
  return input::isOneOf(word, tina::kKeywords) ? Format::Tina : Format::Tnet;
}

/// Whether the text starts as one of the textual formats that are read, so that a mistake in it is its own.
bool startsAsKnown(std::string_view text) {
  if (const Format format = recognise(text); format != Format::Tnet) return format != Format::Pnml;
  text = afterComments(text);
  const std::string_view keyword = text.substr(0, input::leadingWord(text));
  text = input::trimmed(text.substr(keyword.size()));
  const size_t name = text.starts_with('"') ? text.find('"', 1) + 1 : input::leadingWord(text);
  const std::string_view sign = input::trimmed(text.substr(name)).substr(0, 1);
  if (name == 0 || sign.empty()) return false;
  if (input::isOneOf(keyword, "const type")) return sign == "=";
  if (keyword == "var") return sign == ":" && text.find(":=") == std::string_view::npos;
  if (input::isOneOf(keyword, "process procedure def"))
    return sign == "(" && text.find(":=") == std::string_view::npos;
  if (keyword == "place") return input::isOneOf(sign, ", ; (");
  return keyword == "transition" && sign == "{";
}

/// Promela has no first word of its own.
Format formatOf(const Source& source) {
  if (promela::startsWithDirective(source.text)) return Format::Promela;
  const Format format = recognise(source.text);
  if (format != Format::Tnet || startsAsKnown(source.text)) return format;
  return promela::looksLikePromela(source.text) ? Format::Promela : format;
}

void makeProcessesFair(Net& net) {
  if (net.processes.empty())
    throw InputError(
        "--weak-fairness is for processes, and this model has none; declare 'fair' transitions in it");
  for (uint32_t process = 0; process < net.processes.size(); ++process)
    net.fairness.push_back({.process = process, .at = net.processes[process].at});
}

std::string stemOf(std::string_view path) {
  path.remove_prefix(path.rfind('/') + 1);
  if (path.ends_with(".gz")) path.remove_suffix(3);
  return std::string(path.substr(0, path.rfind('.')));
}

void checkDefines(const Net& net, const ReadOptions& options) {
  for (const auto& define : options.defines) {
    const std::string& name = define.first;
    const auto defined = [&](const Constant& constant) { return constant.name == name; };
    if (std::any_of(net.constants.begin(), net.constants.end(), defined)) continue;
    input::Suggestion suggestion(name);
    for (const Constant& constant : net.constants) suggestion.consider(constant.name);
    throw InputError(fmt::format("-D {0}: {1} has no constant '{0}'; {2}", name, net.sources[0].name,
                                 suggestion.orElse("only a 'const' of a .tnet model, or a constant that "
                                                   "TAPAAL uses as a count, can be overridden")));
  }
}

void readText(Net& net, Format format, const ReadOptions& options) {
  input::Reporter reporter(net, options.underlyingNet);
  if (format != Format::Pnml && !options.net.empty()) {
    throw InputError("--net picks one of the nets of a PNML file, and this is none; leave it out");
  }
  if (format != Format::Promela && options.nonProgress)
    throw InputError("--non-progress is for Promela; here, say it with --ltl 'G F ...'");
  switch (format) {
    case Format::Tnet: return tnet::read(net, reporter, options);
    case Format::Pnml: return pnml::read(net, reporter, options);
    case Format::Tina: return tina::read(net, reporter);
    case Format::TinaDrawing: return tina::readDrawing(net, reporter);
    case Format::Lola: return lola::read(net, reporter);
    case Format::Promela: return promela::read(net, options);
  }
}

}  // namespace

Net readNet(Source source, const ReadOptions& options) {
  if (input::leadingSpace(source.text) == source.text.size()) {
    throw InputError(fmt::format("{}: the file is empty; save or export the model again", source.name));
  }
  Net net;
  net.name = stemOf(source.name);
  net.init.name = "init";
  net.reading = {.acceptedBy = options.acceptedBy, .layout = options.layout};
  net.sources.push_back(std::move(source));
  const Format format = formatOf(net.sources[0]);
  try {
    readText(net, format, options);
  } catch (const InputError&) {
    if (format != Format::Promela) refuseOtherFormat(net.sources[0], startsAsKnown(net.sources[0].text));
    throw;
  }
  if (format == Format::Promela) return net;
  if (options.weakFairness) makeProcessesFair(net);
  checkDefines(net, options);
  if (options.initialMarking) tnet::replaceInitialMarking(net, *options.initialMarking);
  if (options.finalMarking) tnet::replaceFinalMarking(net, *options.finalMarking);
  input::inferMarkings(net, options.workflow, options.initialMarking.has_value());
  input::checkNet(net, input::Reporter(net.sources[0], net));
  return net;
}

Preprocessed preprocess(const Source& model, const Defines& defines) {
  return formatOf(model) == Format::Promela ? promela::preprocess(model, defines) : Preprocessed();
}

std::vector<Property> readPropertyFile(Net& net, Source file) {
  if (net.dialect)
    throw InputError(
        "a property file is about places and transitions; for Promela, use 'ltl' blocks or --ltl");
  const std::string_view text = input::trimmed(net.sources.emplace_back(std::move(file)).text);
  const bool isXml = text.starts_with('<') && !text.starts_with("<>");
  return isXml ? contest::readProperties(net) : tnet::readLolaFormulas(net);
}

}  // namespace pidmc
