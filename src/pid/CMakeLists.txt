pidmc_component(pid SOURCES state.cpp scheme.cpp labelling.cpp link_writer.cpp subtree_coder.cpp
                encoder.cpp decoder.cpp rewriter.cpp USES model)
