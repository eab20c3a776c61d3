#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace pidmc {

/// "11,261,376"
std::string grouped(uint64_t number);

/// "1 state", "2,048 states"
std::string counted(uint64_t number, std::string_view noun);

/// "11.3M"
std::string rounded(double number);

/// "96.0 MiB"
std::string byteSize(uint64_t bytes);

/// "0.42 s", "3 min 05 s", "2 h 14 min"
std::string duration(double seconds);

/// `text` as one word of a shell command.
std::string shellWord(const std::string& text);

}  // namespace pidmc
