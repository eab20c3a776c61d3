#pragma once

#include <string>

namespace pidmc {

/// The path of a file that is built or installed with the program or library which holds this code; empty if
/// it is not there.
std::string findCompanion(const std::string& name);

}  // namespace pidmc
