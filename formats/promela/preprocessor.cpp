// The included files are written into one text, so that the preprocessor opens nothing and a store has all
// that it needs. Each line of that text remembers where it is from.
#include "formats/promela/preprocessor.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <utility>

#include "formats/input/characters.hpp"
#include "formats/promela/macro_expander.hpp"
#include "formats/promela/source_text.hpp"

namespace pidmc::promela {
namespace {

constexpr size_t kMostFlatBytes = size_t{16} << 20, kMostTokens = size_t{1} << 21, kDeepestInclude = 64;

class FlatText {
 public:
  FlatText(const std::vector<Source>& sources, size_t firstFormula)
      : sources_(sources), firstFormula_(firstFormula) {
    for (const Source& source : sources) {
      std::optional<size_t> unclosed;
      bare_.push_back(withoutComments(source.text, &unclosed));
      unclosed_.push_back(unclosed);
    }
  }

  void define(const std::string& name, const std::string& value) {
    if (name.empty() || input::leadingWord(name) != name.size() ||
        value.find_first_of("\n\r\\") != std::string::npos)
      throw InputError("-D " + name + ": a macro needs a name, and a value of one line");
    hasDirectives_ = true;
    addLine("#define " + name + " " + withoutComments(value), {}, {});
  }

  void addFile(uint32_t source) {
    open_.push_back(source);
    bool continues = false;
    forEachLine(bare_[source], [&](std::string_view line, size_t offset) {
      const Position start{source, static_cast<uint32_t>(offset)};
      std::string_view text = line.substr(0, line.find_last_not_of(" \t\r") + 1);
      const std::optional<Directive> directive =
          std::exchange(continues, text.ends_with('\\')) ? std::nullopt : directiveIn(line);
      hasDirectives_ |= directive || continues;
      if (directive && directive->name == "include") return include(*directive, line, start);
      if (directive && (input::isOneOf(directive->name, "line pragma warning ident") ||
                        directive->name.empty() || input::isDigit(directive->name[0])))
        text = {};
      // Other preprocessors pass over what follows these.
      if (directive && input::isOneOf(directive->name, "else endif ifdef ifndef undef") && !continues) {
        const size_t name = directive->name[0] == 'e' ? 0 : input::leadingWord(directive->rest);
        return addLine(fmt::format("#{} {}", directive->name, directive->rest.substr(0, name)), line, start);
      }
      addLine(withoutPastedComma(text), line, start);
    });
    if (unclosed_[source])
      throw Mistake{{source, static_cast<uint32_t>(*unclosed_[source])}, "this comment is never closed"};
    open_.pop_back();
    addLine("", {}, {source, static_cast<uint32_t>(sources_[source].text.size())});
    lines_.back().endsPart = open_.empty();
  }

  std::vector<Token> tokens() {
    if (!hasDirectives_) return tokensOf(text_);
    const Expansion expansion = expandMacros(text_);
    refuseComplaints(expansion.complaints);
    if (!expansion.finished) throw Mistake{{}, "the macros of this file expand to too much, or without end"};
    return tokensOf(expansion.text);
  }

  /// The first line with this directive and the name after it; with no directive, any line that has the name.
  std::optional<Position> find(std::string_view directive, std::string_view name) const {
    for (const Line& line : lines_) {
      if (line.original.find(name) == std::string_view::npos) continue;
      const std::optional<Directive> found = directiveIn(line.original);
      if (directive.empty() ||
          (found && found->name.starts_with(directive) &&
           (directive == "if" || found->rest.substr(0, input::leadingWord(found->rest)) == name)))
        return line.start;
    }
    return std::nullopt;
  }

 private:
  struct Line {
    std::string_view original;
    Position start;
    bool endsPart = false;
  };

  void addLine(std::string_view text, std::string_view original, Position start) {
    (text_ += text) += '\n';
    lines_.push_back({original, start});
    if (text_.size() > kMostFlatBytes)
      throw Mistake{start, "with its includes, the model passes the limit of 16 MiB"};
  }

  /// GCC's `, ## __VA_ARGS__` drops the comma if nothing follows. Here that is done to the tokens.
  std::string withoutPastedComma(std::string_view line) {
    std::string text(line);
    const size_t rest = line.find("__VA_ARGS__");
    const std::string_view before = input::trimmed(line.substr(0, rest == std::string_view::npos ? 0 : rest));
    if (before.ends_with("##") && input::trimmed(before.substr(0, before.size() - 2)).ends_with(',')) {
      text.replace(line.rfind("##", rest), 2, "  ");
      dropsLastCommas_ = true;
    }
    return text;
  }

  /// It may stand where a condition skips it, so what is wrong with it is left for the preprocessor to say.
  void include(const Directive& directive, std::string_view line, Position start) {
    const auto refuse = [&](const std::string& reason) {
      addLine("#error " + withoutComments(reason), line, start);
    };
    const std::optional<std::string> path = includedPath(directive, sources_[start.source]);
    if (!path) return refuse("#include needs the name of a file in double quotes, and takes no macro");
    uint32_t source = 0;
    while (source < firstFormula_ && std::filesystem::path(sources_[source].name).lexically_normal() != *path)
      ++source;
    if (source == firstFormula_) return refuse("cannot read the included file \"" + *path + "\"");
    // A file that guards itself is entered a second time, and then includes nothing.
    if (std::ranges::count(open_, source) > 1 || open_.size() > kDeepestInclude)
      return refuse("this file includes itself, or includes are nested too deeply");
    addFile(source);
  }

  const Line& lineAt(int64_t number) const {
    return lines_[static_cast<size_t>(std::clamp<int64_t>(number, 1, std::ssize(lines_)) - 1)];
  }

  static int64_t leadingNumber(std::string_view text) {
    return input::parseInteger(text.substr(0, input::leadingWord(text))).value_or(0);
  }

  void refuseComplaints(std::string_view complaints) const {
    constexpr std::string_view kFile = "<stdin>:", kError = "error: ", kOwn = "#error ";
    if (complaints.empty()) return;
    std::string_view first = complaints.substr(0, complaints.find('\n'));
    const Line& line = lineAt(first.starts_with(kFile) ? leadingNumber(first.substr(kFile.size())) : 0);
    for (const std::string_view opening : {kError, kOwn}) {
      if (const size_t at = first.find(opening); at != std::string_view::npos)
        first.remove_prefix(at + opening.size());
    }
    if (first.starts_with("Buffer overflow"))
      first = "this line, or what a macro in it expands to, is too long";
    throw Mistake{
        {line.start.source, line.start.offset + static_cast<uint32_t>(input::leadingSpace(line.original))},
        std::string(first)};
  }

  std::vector<Token> tokensOf(std::string_view text) const {
    std::vector<Token> tokens;
    int64_t number = 1, passed = 0;
    const auto endPartsUpTo = [&](int64_t last) {
      while (passed < std::min(last, std::ssize(lines_))) {
        if (const Line& line = lineAt(++passed); line.endsPart)
          tokens.push_back({.at = line.start, .startsLine = true});
      }
    };
    forEachLine(text, [&](std::string_view line, size_t /*offset*/) {
      if (const std::optional<Directive> directive = directiveIn(line);
          directive && directive->name == "line") {
        number = leadingNumber(directive->rest);
        return;
      }
      if (!input::trimmed(line).empty()) endPartsUpTo(number - 1);
      const Line& origin = lineAt(number++);
      const auto first = std::ssize(tokens);
      addTokens(line, origin.original, origin.start, tokens);
      for (auto last = std::ssize(tokens) - 1; dropsLastCommas_ && last > first; --last) {
        if (const auto token = tokens.begin() + last; token->is(")") && token[-1].is(","))
          tokens.erase(token - 1);
      }
      if (tokens.size() > kMostTokens)
        throw Mistake{origin.start,
                      fmt::format("the model passes the limit of {} words and signs", kMostTokens)};
    });
    endPartsUpTo(std::ssize(lines_));
    return tokens;
  }

  const std::vector<Source>& sources_;
  const size_t firstFormula_;
  std::vector<std::string> bare_;
  std::vector<std::optional<size_t>> unclosed_;
  std::vector<uint32_t> open_;
  std::string text_;
  std::vector<Line> lines_;
  bool hasDirectives_ = false, dropsLastCommas_ = false;
};

}  // namespace

std::vector<Token> preprocess(const std::vector<Source>& sources, size_t firstFormula,
                              const ReadOptions& options, std::vector<Mistake>& warnings) {
  FlatText text(sources, firstFormula);
  for (const auto& [name, value] : options.defines) text.define(name, value);
  text.addFile(0);
  for (size_t source = firstFormula; source < sources.size(); ++source)
    text.addFile(static_cast<uint32_t>(source));
  for (const auto& [name, value] : options.defines) {
    if (!text.find("", name))
      warnings.push_back({{}, "-D " + name + " has no effect, since the model never names it"});
    if (const std::optional<Position> own = text.find("define", name); own && !text.find("if", name))
      warnings.push_back(
          {*own,
           fmt::format("this replaces -D {0}, as it does in Spin; put it between '#ifndef {0}' and '#endif'",
                       name)});
  }
  return text.tokens();
}

}  // namespace pidmc::promela
