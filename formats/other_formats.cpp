#include "formats/other_formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "formats/input/characters.hpp"

namespace pidmc {
namespace {

using input::isOneOf;

/// How a text's lines begin, which tells most formats apart.
class Outline {
 public:
  explicit Outline(std::string_view text) {
    for (;;) {
      text.remove_prefix(input::leadingSpace(text));
      if (text.empty()) return;
      const size_t skipped = text.starts_with("/*")                             ? text.find("*/")
                             : text.starts_with("<!--")                         ? text.find("-->")
                             : text.starts_with("<?") || text.starts_with("<!") ? text.find('>')
                                                                                : 0;
      if (skipped != 0) {
        text.remove_prefix(std::min(text.size() - 1, text.find_first_of("/>", skipped)) + 1);
        continue;
      }
      size_t end = 0;
      const bool comment = isComment(text);
      while (end < text.size() && text[end] != '\n' && (comment || !opensComment(text.substr(end)))) ++end;
      if (!comment) add(text.substr(0, end));
      text.remove_prefix(end);
    }
  }

  /// Whether some line starts with one of the space-separated words, in any letter case.
  bool has(std::string_view words) const {
    return std::any_of(openings_.begin(), openings_.end(),
                       [&](const std::string& word) { return isOneOf(word, words); });
  }
  bool startsWith(std::string_view words) const { return isOneOf(first_, words); }

  std::string_view firstLine;
  bool hasScriptCommand = false;  ///< TINA's
  bool hasModuleHeader = false;   ///< TLA+'s
  bool hasTransLine = false;      ///< Woflan's

 private:
  static bool opensComment(std::string_view text) { return text.starts_with("//") || text.starts_with("/*"); }

  static bool isComment(std::string_view line) {
    const bool dashes =
        line.starts_with("--") && line.substr(0, line.find('\n')).find("MODULE") == std::string_view::npos;
    return dashes || line.starts_with("//") || line.starts_with('%') || line.starts_with('{') ||
           (line.starts_with('#') && !line.starts_with("#define"));
  }

  void add(std::string_view line) {
    // No format has so many keywords; the rest are names.
    constexpr size_t kMostOpenings = 10'000;
    hasModuleHeader = hasModuleHeader || line.starts_with("----");
    const size_t sign = line.find_first_of(".#<|") == 0 ? 1 : 0;
    std::string word = input::lowerCase(line.substr(0, sign + input::leadingWord(line.substr(sign))));
    if (line[0] == '<' && line.substr(word.size()).starts_with(':'))  // A namespace prefix.
      word = "<" +
             input::lowerCase(line.substr(word.size() + 1, input::leadingWord(line.substr(word.size() + 1))));
    const std::string_view argument = input::trimmed(line.substr(std::min(word.size(), line.size())));
    // Without such an argument the word may be a place of a .net file.
    hasScriptCommand =
        hasScriptCommand ||
        (isOneOf(word, "merge sync chain ring") &&
         input::parseInteger(argument.substr(0, argument.find('#')))) ||
        (isOneOf(word, "ren load source") && argument.find_first_of("./") < argument.find_first_of("#{"));
    const auto mentions = [&](std::string_view part) { return line.find(part) != std::string_view::npos; };
    hasTransLine =
        hasTransLine || (word == "trans" && !mentions("{") && (mentions("\"") || mentions(" in ")));
    if (firstLine.empty()) {
      firstLine = line;
      first_ = word;
    }
    if (openings_.size() < kMostOpenings) openings_.insert(std::move(word));
  }

  std::string first_;
  std::set<std::string> openings_;
};

struct OtherFormat {
  bool (*fits)(const Outline&);
  std::string_view name, advice;
  bool startsAsKnown = false;  ///< it may start as a format that is read
};

constexpr std::string_view kRewrite = "there is no converter, so write the model as .tnet";
constexpr std::string_view kExport = "export it as PNML from that tool";

const OtherFormat kOtherFormats[] = {
    {[](const Outline& text) { return text.startsWith("<workspaceelements"); }, "a CPN Tools net",
     "its inscriptions are ML programs, so write the net as .tnet, or export a P/T net as PNML"},
    {[](const Outline& text) { return text.startsWith("<definitions"); }, "a BPMN diagram",
     "turn it into a net and save that as PNML, with ProM or with pm4py's convert_to_petri_net and "
     "write_pnml"},
    {[](const Outline& text) { return text.startsWith("<project") && text.has("<gspn"); },
     "a GreatSPN project", kExport},
    {[](const Outline& text) { return text.startsWith("<snoopy"); }, "a Snoopy net", kExport},
    {[](const Outline& text) { return text.startsWith("<specificationset"); }, "a YAWL specification",
     kRewrite},
    {[](const Outline& text) { return text.startsWith("<nta"); }, "an UPPAAL model", kRewrite},
    {[](const Outline& text) { return text.firstLine.starts_with("|0|"); }, "a GreatSPN .net file",
     "open it in GreatSPN's editor, and export it as PNML"},
    {[](const Outline& text) { return text.startsWith("pep"); }, "a net in PEP's format",
     "export it as PNML or for LoLA from the tool that made it, or list its PL, TR, TP and PT blocks as a "
     "TINA .net"},
    {[](const Outline& text) { return text.has(".graph .outputs .inputs .dummy .state .marking"); },
     "a Petrify file", "convert it with APT: `apt pn_convert petrify pnml FILE`"},
    {[](const Outline& text) { return text.has(".type .places .flows .initial_marking"); }, "an APT file",
     "convert it with `apt pn_convert apt pnml FILE`"},
    {[](const Outline& text) { return text.startsWith("vars") && text.has("rules"); }, "a mist specification",
     "write each variable as a place and each rule as a transition of a .tnet model, and the target as "
     "--reachable"},
    {[](const Outline& text) { return text.hasModuleHeader; }, "a TLA+ module", kRewrite},
    {[](const Outline& text) {
       return text.has("startstate") || (text.has("rule ruleset") && text.has("var begin end"));
     },
     "a Murphi model", kRewrite},
    {[](const Outline& text) { return text.startsWith("module") && text.has("var"); }, "an SMV model",
     kRewrite},
    {[](const Outline& text) { return text.startsWith("place") && text.hasTransLine; }, "a Woflan .tpn file",
     "import it into ProM, and export it as PNML", true},
    {[](const Outline& text) {
       return text.has("initialmarking") && text.has("consume") && !text.has("init take give");
     },
     "an open net (oWFN)", "convert it for LoLA with the Petri Net API's `petri`", true},
    {[](const Outline& text) {
       return text.startsWith("new load source")
                  ? text.has("load source tr pl p t")
                  : text.hasScriptCommand && text.startsWith("net tr pl p t set proc for");
     },
     "a TINA .tpn script", "let TINA build the net that it describes: `ndrio FILE.tpn FILE.net`", true},
};

}  // namespace

void refuseOtherFormat(const Source& source, bool startsAsKnown) {
  const Outline outline(source.text);
  if (outline.startsWith("<pnml <net <module")) return;
  for (const OtherFormat& format : kOtherFormats) {
    if ((startsAsKnown && !format.startsAsKnown) || !format.fits(outline)) continue;
    throw InputError(
        source, static_cast<size_t>(outline.firstLine.data() - source.text.data()),
        fmt::format("this is {}, a format that pidmc does not read; {}", format.name, format.advice));
  }
}

}  // namespace pidmc
