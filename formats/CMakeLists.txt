find_package(pugixml REQUIRED)
find_package(ZLIB REQUIRED)

pidmc_component(formats
  SOURCES
    load_source.cpp read_net.cpp
    input/build.cpp input/characters.cpp input/decode.cpp input/names.cpp input/reporter.cpp
    tnet/check_names.cpp tnet/check_operators.cpp tnet/lexer.cpp tnet/parser.cpp tnet/reader.cpp
    tnet/symbols.cpp tnet/transition.cpp
  USES model
  PRIVATE pugixml::pugixml ZLIB::ZLIB)
