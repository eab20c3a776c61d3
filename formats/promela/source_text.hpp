#pragma once

#include <optional>
#include <string>

#include "model/source.hpp"

// What can be said of a Promela file before its macros are expanded.
namespace pidmc::promela {

/// Stands for a quote without its partner.
constexpr std::string_view kLoneQuote = "`";

/// With a space for each byte of a comment, and kLoneQuote, so that offsets hold. `unclosed` is set to the
/// start of a comment that never ends, and `swallowing` gets each backslash that takes a line of code into a
/// `//` comment.
std::string withoutComments(std::string_view text, std::optional<size_t>* unclosed = nullptr,
                            std::vector<size_t>* swallowing = nullptr);

struct Directive {
  std::string_view name, rest;
};
std::optional<Directive> directiveIn(std::string_view line);

/// The name of the file, if it is an `#include` that names one without a macro.
std::optional<std::string_view> includedName(const Directive& directive);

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
bool startsWithDirective(std::string_view text);

}  // namespace pidmc::promela
