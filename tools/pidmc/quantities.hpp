#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

// Each returns nothing for text that it cannot read or that does not fit.
namespace pidmc::cli {

/// "1000000", "1_000_000", "1e6"
std::optional<uint64_t> parseCount(std::string_view text);

/// "64M", "1.5G", "512MiB": binary multiples.
std::optional<uint64_t> parseBytes(std::string_view text);

/// "500ms", "30s", "10m", "1.5h", "2d"; a bare number is seconds.
std::optional<uint64_t> parseMilliseconds(std::string_view text);

}  // namespace pidmc::cli
