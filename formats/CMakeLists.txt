find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(pugixml REQUIRED)
find_package(ZLIB REQUIRED)

pidmc_component(formats
  SOURCES contest/properties.cpp conversion_losses.cpp input/build.cpp input/characters.cpp input/cursor.cpp
          input/decode.cpp input/flow.cpp input/logics.cpp input/names.cpp input/plain_arcs.cpp
          input/reporter.cpp input/workflow.cpp input/xml.cpp load_source.cpp lola/reader.cpp
          other_formats.cpp pnml/bags.cpp pnml/declarations.cpp pnml/final_markings.cpp pnml/graph.cpp
          pnml/labels.cpp pnml/naming.cpp pnml/reader.cpp pnml/scalar_terms.cpp pnml/terms.cpp
          pnml/tool_data.cpp pnml/vocabulary.cpp pnml/writer.cpp promela/analysis.cpp promela/body.cpp
          promela/census.cpp promela/channel_terms.cpp promela/control.cpp promela/cpp_process.cpp
          promela/effects.cpp promela/flows.cpp promela/folding.cpp promela/layout.cpp promela/marks.cpp
          promela/outline.cpp promela/parse_declarations.cpp promela/parse_loops.cpp promela/parse_run.cpp
          promela/parse_statements.cpp promela/parse_terms.cpp promela/parse_units.cpp promela/pitfalls.cpp
          promela/preprocessor.cpp promela/private_steps.cpp promela/process_terms.cpp promela/program.cpp
          promela/properties.cpp promela/ranges.cpp promela/reader.cpp promela/scratch.cpp
          promela/source_text.cpp promela/steps.cpp promela/terms.cpp promela/tokens.cpp
          promela/trace_monitor.cpp promela/value_ranges.cpp promela/viewer.cpp read_net.cpp tina/drawing.cpp
          tina/reader.cpp tina/words.cpp tnet/blind_spots.cpp tnet/check_binders.cpp tnet/check_data.cpp
          tnet/check_foreign.cpp tnet/check_names.cpp tnet/check_operators.cpp tnet/check_threads.cpp
          tnet/check_types.cpp tnet/flow_builder.cpp tnet/flow_tokens.cpp tnet/foreign_parser.cpp
          tnet/formula.cpp tnet/lexer.cpp tnet/marking.cpp tnet/parser.cpp tnet/printer.cpp
          tnet/program_reader.cpp tnet/reader.cpp tnet/statement_parser.cpp tnet/symbols.cpp
          tnet/transition.cpp tnet/type_parser.cpp tnet/writer.cpp
  USES passes
  PRIVATE ICU::uc ICU::i18n pugixml::pugixml ZLIB::ZLIB)
