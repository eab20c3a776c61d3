#pragma once

#include <ostream>

#include "run/store.hpp"

namespace pidmc {

/// By which an earlier report is known.
constexpr std::string_view kReportHead =
    "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>pidmc report</title>\n";

/// One HTML page that needs no network. The run is embedded as JSON, which the page's script draws as text
/// nodes.
void writeReport(std::ostream& out, const Store& store);

}  // namespace pidmc
