pidmc_component(pid
  SOURCES decoder.cpp encoder.cpp labelling.cpp link_writer.cpp marked_coder.cpp naming.cpp program_coder.cpp
          scheme.cpp subtree_coder.cpp value_code.cpp
  USES model)
