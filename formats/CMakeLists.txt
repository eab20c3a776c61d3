find_package(pugixml REQUIRED)
find_package(ZLIB REQUIRED)

pidmc_component(formats
  SOURCES
    load_source.cpp read_net.cpp
    contest/properties.cpp lola/reader.cpp tina/reader.cpp
    input/build.cpp input/characters.cpp input/cursor.cpp input/decode.cpp input/names.cpp
    input/plain_arcs.cpp input/reporter.cpp input/xml.cpp
    pnml/bags.cpp pnml/declarations.cpp pnml/graph.cpp pnml/labels.cpp pnml/naming.cpp pnml/reader.cpp
    pnml/scalar_terms.cpp pnml/terms.cpp pnml/writer.cpp
    tnet/check_names.cpp tnet/check_operators.cpp tnet/lexer.cpp tnet/parser.cpp tnet/printer.cpp
    tnet/reader.cpp tnet/symbols.cpp tnet/transition.cpp tnet/writer.cpp
  USES model
  PRIVATE pugixml::pugixml ZLIB::ZLIB)
