pidmc_component(pid
  SOURCES scheme.cpp labelling.cpp link_writer.cpp subtree_coder.cpp encoder.cpp decoder.cpp rewriter.cpp
          naming.cpp value_code.cpp program_coder.cpp marked_coder.cpp state_coder.cpp
  USES model)
