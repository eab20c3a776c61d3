find_package(ZLIB REQUIRED)

pidmc_test(formats
  SOURCES files_test.cpp other_formats_test.cpp spellings_test.cpp
          tool_data_test.cpp pnml_test.cpp symmetric_test.cpp tnet_test.cpp naive_explorer.cpp reading.cpp
  USES formats)
target_link_libraries(formats_test PRIVATE ZLIB::ZLIB)
