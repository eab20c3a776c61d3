#include "formats/promela/preprocessor.hpp"

#include <fmt/core.h>

#include <array>
#include <cstring>
#include <deque>
#include <filesystem>
#include <fstream>
#include <map>

#include <algorithm>
#include "formats/input/characters.hpp"
#include "formats/promela/cpp_process.hpp"
#include "formats/promela/source_text.hpp"

namespace pidmc::promela {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMostIncludes = 1000, kMostBytes = size_t{16} << 20U;
constexpr std::string_view kCppInput = "<stdin>";

/// Starting a process would take longer than checking a small model.
bool needsCpp(std::string_view text) {
  return std::ranges::any_of(std::array{"#", "\\\n", "__", "linux", "unix"},
                             [&](const char* sign) { return text.find(sign) != std::string_view::npos; });
}

std::string withoutCpp(const Source& source) {
  std::optional<size_t> unclosed;
  const std::string bare = withoutComments(source.text, &unclosed);
  if (unclosed) throw InputError(source, *unclosed, "this comment is never closed");
  return fmt::format("# 1 0\n{}\n", bare);
}

std::vector<std::string> optionsFor(const Defines& defines) {
  std::vector<std::string> options{"-dD", "-I."};
  for (const auto& [name, value] : defines) {
    if (name.empty() || input::leadingWord(name) != name.size() ||
        value.find_first_of("\n\r\\") != std::string::npos)
      throw InputError("-D " + name + ": a macro needs a name, and a value of one line");
    options.push_back(fmt::format("-D{}={}", name, value));
  }
  return options;
}

/// Without `..`, unless that leads out of a linked folder.
std::string tidyPath(const fs::path& path) {
  std::error_code ignored;
  const fs::path plain = path.lexically_normal();
  return (!fs::exists(path, ignored) || fs::equivalent(path, plain, ignored) ? plain
                                                                             : fs::canonical(path, ignored))
      .string();
}

void requireWithinLimits(const std::vector<Source>& sources) {
  size_t bytes = 0;
  for (const Source& source : sources) bytes += source.text.size();
  if (bytes > kMostBytes)
    throw InputError(sources.back(), 0, "with its includes, the model passes the limit of 16 MiB");
  if (sources.size() > kMostIncludes + 1)
    throw InputError(sources.back(), 0, fmt::format("the model includes more than {} files", kMostIncludes));
}

/// Turns what cpp has written into an expansion, or its first complaint into an error.
class OutputReader {
 public:
  /// `known` are the numbers of sources by the names that cpp has for them. With `folder`, others are added.
  OutputReader(std::vector<Source>& sources, std::map<std::string, size_t> known,
               std::optional<fs::path> folder)
      : sources_(sources), known_(std::move(known)), folder_(std::move(folder)) {}

  std::string expansionOf(const CppOutput& output) {
    if (!output.succeeded) refuse(output.complaints);
    std::string expansion;
    std::vector<size_t> open{0};
    bool isBuiltIn = false;
    forEachLine(output.text, [&](std::string_view line, size_t /*offset*/) {
      const size_t quote = line.find('"'), end = line.rfind('"');
      if (!line.starts_with("# ") || quote == end) {
        if (!isBuiltIn) (expansion += line) += '\n';
        return;
      }
      const std::string name = unescaped(line.substr(quote + 1, end - quote - 1));
      isBuiltIn = name == "<built-in>";
      if (line.substr(end).starts_with("\" 1")) open.push_back(sourceNamed(name).value_or(open.back()));
      if (line.substr(end).starts_with("\" 2") && open.size() > 1) open.pop_back();
      expansion += fmt::format("{}{}\n", line.substr(0, quote), open.back());
    });
    return expansion;
  }

 private:
  static std::string unescaped(std::string_view text) {
    std::string plain;
    for (size_t at = 0; at < text.size(); ++at)
      plain += text[at += text[at] == '\\' && at + 1 < text.size() ? 1 : 0];
    return plain;
  }

  std::optional<size_t> sourceNamed(const std::string& name) {
    if (const auto found = known_.find(name); found != known_.end()) return found->second;
    std::error_code ignored;
    if (!folder_ || !fs::is_regular_file(*folder_ / name, ignored)) return std::nullopt;
    const std::string path = tidyPath(*folder_ / name);
    const auto index =
        static_cast<size_t>(std::ranges::find(sources_, path, &Source::name) - sources_.begin());
    if (index == sources_.size()) sources_.push_back(loadSource(path == "-" ? "./-" : path));
    requireWithinLimits(sources_);
    return known_[name] = index;
  }

  [[noreturn]] void refuse(std::string_view complaints) {
    forEachLine(complaints, [&](std::string_view line, size_t /*offset*/) {
      const size_t severity = std::min(line.find(": error: "), line.find(": fatal error: "));
      if (severity == std::string_view::npos) return;
      const std::string_view message = line.substr(line.find("error: ", severity) + std::strlen("error: "));
      // Its place is a name, a line and perhaps a column.
      std::string_view name = line.substr(0, severity);
      Value number = 1;
      while (const std::optional<Value> last = name.find(':') != std::string_view::npos
                                                   ? input::parseInteger(name.substr(name.rfind(':') + 1))
                                                   : std::nullopt) {
        number = *last;
        name = name.substr(0, name.rfind(':'));
      }
      const Source& source = sources_[sourceNamed(std::string(name)).value_or(0)];
      size_t offset = 0;
      for (; number > 1 && source.text.find('\n', offset) != std::string::npos; --number)
        offset = source.text.find('\n', offset) + 1;
      offset += input::leadingSpace(std::string_view(source.text).substr(offset));
      if (message == "unterminated comment") withoutCpp(source);
      throw InputError(source, offset, inOwnWords(message));
    });
    throw InputError(sources_[0], 0, "the macros of this file expand to too much, or without end");
  }

  static std::string inOwnWords(std::string_view complaint) {
    if (complaint.starts_with("#error ")) complaint.remove_prefix(std::strlen("#error "));
    const size_t missing = complaint.rfind(": No such file");
    return missing == std::string::npos
               ? std::string(complaint)
               : fmt::format("cannot read the included file \"{}\"", complaint.substr(0, missing));
  }

  std::vector<Source>& sources_;
  std::map<std::string, size_t> known_;
  const std::optional<fs::path> folder_;
};

/// Calls `visit(path, offset, size)` for each name of a file in an `#include`, whatever the conditions.
template <class Visit>
void forEachInclude(const Source& source, const Visit& visit) {
  forEachLine(withoutComments(source.text), [&](std::string_view line, size_t offset) {
    const std::optional<Directive> directive = directiveIn(line);
    if (const std::optional<std::string_view> name = directive ? includedName(*directive) : std::nullopt)
      visit(fs::path(source.name).parent_path() / *name,
            static_cast<size_t>(name->data() - line.data()) + offset, name->size());
  });
}

std::vector<Source> withNamedIncludes(const Source& model) {
  std::vector<Source> all{model};
  for (size_t done = 0; done < all.size(); ++done) {
    forEachInclude(Source(all[done]), [&](const fs::path& path, size_t /*offset*/, size_t /*size*/) {
      std::error_code ignored;
      const std::string name = tidyPath(path);
      if (all.size() <= kMostIncludes + 1 && fs::is_regular_file(path, ignored) &&
          std::ranges::count(all, name, &Source::name) == 0)
        all.push_back(loadSource(name == "-" ? "./-" : name));
    });
  }
  return all;
}

/// Whether cpp would find in its file the text that was decoded from it.
bool isAsOnDisk(const Source& source) {
  std::ifstream file(source.name, std::ios::binary);
  std::string bytes(std::istreambuf_iterator<char>(file), {}), text = source.text;
  for (std::string* one : {&bytes, &text})
    std::erase_if(*one, [](char byte) { return byte == '\r' || byte == '\n'; });
  return bytes == text;
}

}  // namespace

Preprocessed preprocess(const Source& model, const Defines& defines) {
  requireWithinLimits({model});
  if (defines.empty() && !needsCpp(model.text)) return {{}, withoutCpp(model)};
  std::vector<Source> sources = withNamedIncludes(model);
  std::string expansion;
  if (std::all_of(sources.begin() + 1, sources.end(), isAsOnDisk)) {
    sources.resize(1);
    const fs::path folder = fs::path(model.name).parent_path();
    expansion = OutputReader(sources, {{std::string(kCppInput), 0}}, folder)
                    .expansionOf(runCpp({model.text, optionsFor(defines), folder.string()}));
  } else {
    requireWithinLimits(sources);
    std::optional<Position> none;
    expansion = expansionAmong(sources, defines, none);
  }
  sources.erase(sources.begin());
  return {std::move(sources), std::move(expansion)};
}

/// cpp reads only files, so it gets a copy of each text, in which the names of the others are those of their
/// copies.
std::string expansionAmong(const std::vector<Source>& sources, const Defines& defines,
                           std::optional<Position>& misread) {
  if (defines.empty() && !needsCpp(sources[0].text)) return withoutCpp(sources[0]);
  const std::deque<MemoryFile> copies(sources.size());
  const auto numberOf = [&](const std::string& name) {
    const auto isMeant = [&](const Source& source) {
      return fs::path(source.name).lexically_normal() == name;
    };
    return static_cast<size_t>(std::ranges::find_if(sources, isMeant) - sources.begin());
  };
  std::map<std::string, size_t> names{{std::string(kCppInput), 0}};
  CppCall call{{}, optionsFor(defines), "/dev/fd"};
  for (uint32_t index = 0; index < sources.size(); ++index) {
    std::string text;
    size_t done = 0;
    forEachInclude(sources[index], [&](const fs::path& path, size_t offset, size_t size) {
      size_t included = numberOf(tidyPath(path));
      if (included == sources.size()) {
        included = numberOf(path.lexically_normal());
        if (included != sources.size()) misread = {index, static_cast<uint32_t>(offset)};
      }
      if (included == sources.size()) return;
      text += sources[index].text.substr(done, offset - done) + copies[included].path();
      done = offset + size;
    });
    copies[index].fill(text + sources[index].text.substr(done));
    names[copies[index].path()] = index;
    call.files.push_back(&copies[index]);
  }
  const std::string model = copies[0].text();
  call.text = model;
  std::vector<Source> all = sources;
  return OutputReader(all, std::move(names), std::nullopt).expansionOf(runCpp(call));
}

std::string expansionOfFormula(const Source& formula, std::string_view modelExpansion) {
  std::string macros;
  bool isNamed = false;
  forEachLine(modelExpansion, [&](std::string_view line, size_t /*offset*/) {
    const std::optional<Directive> directive = directiveIn(line);
    if (!directive || !input::isOneOf(directive->name, "define undef")) return;
    (macros += line) += '\n';
    isNamed = isNamed || formula.text.find(directive->rest.substr(0, input::leadingWord(directive->rest))) !=
                             std::string::npos;
  });
  if (!isNamed) return withoutCpp(formula);
  std::vector<Source> sources{formula};
  const std::string text = macros + "#line 1\n" + formula.text;
  return OutputReader(sources, {{std::string(kCppInput), 0}}, std::nullopt).expansionOf(runCpp({text}));
}

}  // namespace pidmc::promela
