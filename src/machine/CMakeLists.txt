pidmc_component(machine
  SOURCES assembler.cpp body_compiler.cpp cell_coder.cpp cell_encoding.cpp cell_map.cpp cell_states.cpp
          compile_data.cpp compile_edges.cpp compile_scalars.cpp compile_sets.cpp compile_tokens.cpp
          descent_code.cpp earlier_steps.cpp edge_recorder.cpp fixed_code.cpp forest.cpp helpers.cpp
          key_schema.cpp key_tree.cpp label_code.cpp link_code.cpp machine.cpp move_memory.cpp native_code.cpp
          runtime.cpp transition_compiler.cpp
  USES passes pid)
# An object of its own, which the shared library replaces.
set_source_files_properties(native_code.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Native code is an option: any other processor gets the portable code.
find_package(asmjit QUIET)
if(PIDMC_NATIVE_CODE AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  if(asmjit_FOUND)
    include(CheckCXXSourceCompiles)
    set(CMAKE_REQUIRED_LIBRARIES asmjit::asmjit)
    check_cxx_source_compiles("#include \"${CMAKE_CURRENT_SOURCE_DIR}/asmjit_names.hpp\"
      int main() { asmjit::InstId id = asmjit::x86::Inst::kIdMov; asmjit::x86::Assembler().PIDMC_NEW_LABEL(); return id; }"
      PIDMC_ASMJIT_FITS)
  endif()
  if(PIDMC_ASMJIT_FITS)
    target_compile_definitions(pidmc_machine PRIVATE PIDMC_NATIVE_CODE)
    target_link_libraries(pidmc_machine PRIVATE $<BUILD_INTERFACE:asmjit::asmjit>)
  else()
    message(WARNING "No asmjit of a known interface was found, so models will run as portable code, which is slower")
  endif()
endif()
