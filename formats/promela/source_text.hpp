#pragma once

#include <optional>
#include <string>

#include "model/source.hpp"

// What can be said of a Promela file before its macros are expanded.
namespace pidmc::promela {

/// Stands for a quote without its partner, which the preprocessor would refuse even where it is skipped.
constexpr std::string_view kLoneQuote = "`";

/// With a space for each byte of a comment, and `$` for a quote that has no partner, so that offsets hold. A
/// comment that takes a directive to another line ends that line with a backslash. `unclosed` is set to the
/// start of a comment that never ends.
std::string withoutComments(std::string_view text, std::optional<size_t>* unclosed = nullptr);

struct Directive {
  std::string_view name, rest;
};
std::optional<Directive> directiveIn(std::string_view line);

/// The path of the file that an `#include` in `includer` names, if it names one plainly.
std::optional<std::string> includedPath(const Directive& directive, const Source& includer);

/// Calls `visit(line, offset)`.
template <class Visit>
void forEachLine(std::string_view text, const Visit& visit) {
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.size(), text.find('\n', start));
    visit(text.substr(start, end - start), start);
  }
}

/// Whether it has a proctype, an `init` block or an `#include`.
bool looksLikePromela(std::string_view text);

}  // namespace pidmc::promela
