#pragma once

#include <map>

#include "output/trace_text.hpp"

namespace pidmc {

/// The JSON file that `--trace` writes and `replay` reads.
struct TraceFile {
  struct Entry {
    std::string transition;
    std::map<std::string, std::string> binding;  ///< values as text; those left out match anything
  };

  /// Throws InputError.
  explicit TraceFile(const Source& source);

  Job job;  ///< without the model
  std::string propertyName;
  bool endsInModelError = false, endsInFailedAssertion = false;
  std::vector<Entry> steps;
  std::optional<uint64_t> loopStart;
  std::vector<std::string> followed;
};

/// Whether a file that starts so was written by `--trace`.
bool startsTraceFile(std::string_view head);

/// Fires the binding of `transition` that `entry` describes. Returns false if none is enabled.
bool fireEntry(ConcreteRun& run, uint32_t transition, const TraceFile::Entry& entry);

/// The fields that say how the model was read.
void writeModelFields(JsonWriter& json, const Job& job);

/// The slot of the first counterexample, or else of the model error's trace, or else of the first witness.
std::optional<size_t> firstTraceSlot(const Store& store);

void writeTraceFile(std::ostream& out, const Store& store, size_t slot);

}  // namespace pidmc
