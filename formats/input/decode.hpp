#pragma once

#include <string>

#include "model/source.hpp"

namespace pidmc::input {

/// Turns the bytes of file `name` into UTF-8 text with Unix line ends, unpacking gzip on the way.
Source decode(std::string name, std::string bytes);

/// The refusal of a file of more than kMaxFileBytes.
[[noreturn]] void refuseSize(const std::string& name);

}  // namespace pidmc::input
