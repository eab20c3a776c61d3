find_package(pugixml REQUIRED)
find_package(ZLIB REQUIRED)

pidmc_component(formats
  SOURCES
    load_source.cpp read_net.cpp other_formats.cpp
    contest/properties.cpp lola/reader.cpp tina/drawing.cpp tina/reader.cpp tina/words.cpp
    input/build.cpp input/characters.cpp input/cursor.cpp input/decode.cpp input/logics.cpp input/names.cpp
    input/plain_arcs.cpp input/reporter.cpp input/workflow.cpp input/xml.cpp
    pnml/bags.cpp pnml/declarations.cpp pnml/final_markings.cpp pnml/graph.cpp pnml/labels.cpp pnml/naming.cpp
    pnml/reader.cpp pnml/scalar_terms.cpp pnml/terms.cpp pnml/tool_data.cpp pnml/vocabulary.cpp pnml/writer.cpp
    tnet/check_foreign.cpp tnet/check_names.cpp tnet/check_operators.cpp tnet/foreign_parser.cpp tnet/formula.cpp
    tnet/lexer.cpp tnet/marking.cpp tnet/parser.cpp tnet/printer.cpp tnet/reader.cpp tnet/symbols.cpp
    tnet/transition.cpp tnet/writer.cpp tnet/type_parser.cpp tnet/statement_parser.cpp tnet/check_types.cpp
    tnet/check_data.cpp tnet/check_binders.cpp tnet/check_threads.cpp tnet/flow_builder.cpp tnet/flow_tokens.cpp
    tnet/program_reader.cpp input/flow.cpp input/loop_order.cpp
  USES model
  PRIVATE pugixml::pugixml ZLIB::ZLIB)
