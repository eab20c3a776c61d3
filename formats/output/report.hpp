#pragma once

#include <ostream>

#include "run/store.hpp"

namespace pidmc {

/// One HTML page that needs no network. The run is embedded as JSON, which the page's script draws as text
/// nodes.
void writeReport(std::ostream& out, const Store& store);

}  // namespace pidmc
