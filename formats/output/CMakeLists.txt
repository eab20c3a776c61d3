find_package(nlohmann_json REQUIRED)

# The report's style and script are kept as files of their own kind, and compiled in as strings.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report.css report.js)
file(READ report.css REPORT_STYLE)
file(READ report.js REPORT_SCRIPT)
configure_file(report_assets.hpp.in report_assets.hpp @ONLY)

pidmc_component(output
  SOURCES json_writer.cpp units.cpp state_text.cpp step_text.cpp tree_view.cpp state_dump.cpp graph_dump.cpp trace_text.cpp
          trace_file.cpp result_text.cpp result_facts.cpp verdict_lines.cpp result_json.cpp contest_lines.cpp dialect_text.cpp report.cpp stats.cpp
  USES run
  PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
target_include_directories(pidmc_output PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
