#pragma once

#include "firing/state_space.hpp"
#include "search/tally.hpp"
#include "storage/paged_array.hpp"
#include "storage/state_log.hpp"

// The content of a store's manifest. A new field needs only its name in serialisation.cpp, if its default is
// right for older stores. Any other change needs a new storage::kFormatVersion, and a step in migration.cpp.
namespace pidmc {

/// What the user asked for: enough to build the net and its properties again.
struct Job {
  struct Formula {
    Property::Kind kind = Property::Kind::Invariant;
    std::string name;
    Source text;
  };

  /// The size of its files, which every manifest holds.
  uint64_t textBytes() const;
  bool examines(std::string_view name) const;
  bool decides() const { return !methods.empty(); }
  /// The search on disk, as one of the `methods`.
  static constexpr std::string_view kSearch = "search";
  bool searches() const;

  Source model;
  std::vector<std::pair<std::string, std::string>> defines;
  std::string net;
  bool underlyingNet = false;

  bool check = false;
  /// If there are any of these three, they are checked in place of the model's own properties.
  std::vector<Formula> formulas;
  std::vector<Source> propertyFiles;
  std::vector<std::string> examinations;

  std::optional<std::string> initialMarking, finalMarking;
  std::vector<Source> includes;
  std::string expansion;  ///< of Promela; stores before format 3 have none
  bool weakFairness = false, nonProgress = false;
  Reduction reduction = Reduction::Auto;  ///< which decides how much the reader of Promela leaves out
  bool partialOrder = false;
  /// For `decide`, which is a kind of `check`: the names of its methods. Empty for the other commands.
  std::vector<std::string> methods;
  uint32_t acceptedBy = kCurrentReading;  ///< the reading under which it was first stored
  std::string folder;                     ///< from which the names of its files lead to them
};

/// The options that a run keeps unless `resume` is given others. Zero means the default of the machine at
/// hand.
struct Tuning {
  uint64_t memory = 0;
  uint32_t threads = 0;
  uint64_t checkpointMilliseconds = 0;
};

/// How far the keys that one rank owns have got.
struct ShareRecord {
  storage::LogMark end;
  storage::LogCursor cursor;  ///< the first state that is not yet expanded
  uint64_t layerEnd = 0;      ///< the first state beyond the layer that is being expanded
  uint32_t width = 1;
};

/// The search as it stood before it began a layer. Logs only grow, so a run can go back to it.
struct Milestone {
  uint64_t states() const;

  uint64_t layer = 0;
  std::vector<ShareRecord> shares;
  Counters counters;
  Findings findings;
};

struct SavedTrace {
  storage::SavedArray steps;
  uint64_t length = 0;
  std::optional<uint64_t> loopStart;
  std::vector<std::string> followed;  ///< the value of each of the property's followed variables, as text
};

/// A verdict that a method of `decide` has found. The value of a bound is that of its Evidence.
struct Decision {
  Truth truth = Truth::Unknown;
  std::string method;
  std::vector<std::string> proof;  ///< what holds in every state, and implies the verdict
  std::optional<uint32_t> part;    ///< the operand that decides a property with parts
};

struct PropertyRecord {
  Truth temporalVerdict = Truth::Unknown;
  std::optional<SavedTrace> trace;
  std::string obstacle;          ///< why the graph could not decide it
  bool followedNothing = false;  ///< no tuple was ever live, so it holds for want of one
  std::optional<Decision> decision;
};

/// The arrays of the graph that temporal properties share, as far as they are built.
struct GraphRecord {
  uint64_t bytes() const;
  std::vector<storage::SavedArray> arrays;
  /// The finished fixed points of the property that is being decided: see FixedPointMemo.
  uint64_t memoProperty = 0;
  storage::SavedArray memo;
};

/// Paths that have been followed part of the way back from their ends: see PathFinder.
struct PathsRecord {
  std::vector<Witness> ends;
  uint64_t depth = 0;
  std::vector<std::vector<uint64_t>> reached;  ///< by path: its state at that depth, if it has begun
  std::vector<storage::SavedArray> keys;       ///< by path: its deeper states
};

enum class SearchEnd : uint8_t { NotYet = 0, Complete = 1, Decided = 2, Error = 3 };

/// A run whose model is now read in another way, so that nothing it found is certain.
struct Predecessor {
  std::string reason;
  uint32_t generation = 0;
  std::vector<std::pair<std::string, Truth>> verdicts;  ///< by the name of the property
};

/// How far `decide` has looked for model errors.
enum class ErrorSearch : uint8_t { NotYet = 0, FoundNone = 1, RuledOut = 2 };

struct RunRecord {
  uint64_t id = 0;  ///< seeds the checksums, so that files of another run are not mistaken for these
  Job job;
  Tuning tuning;
  KeyFormat format;
  Preserved preserved;
  uint32_t reading = kCurrentReading;  ///< under which its states were found
  KeptLayout layout;
  std::string outline;  ///< the variables' types and the transitions that the reader has made of that layout
  std::optional<Predecessor> predecessor;  ///< which this run does again

  uint32_t generation = 0;  ///< rises when the keys are dealt to another number of shares, or found again
  std::vector<ShareRecord> shares;
  uint64_t layer = 0;
  SearchEnd searchEnd = SearchEnd::NotYet;
  Counters counters;
  Findings findings;
  uint64_t unexpandedDeadlocks = 0;  ///< found in the last layer of a run stopped by --max-depth
  std::vector<Milestone> milestones;

  std::vector<PropertyRecord> properties;
  std::optional<SavedTrace> errorTrace;
  PathsRecord paths;
  GraphRecord graph;
  bool finished = false;
  uint64_t milliseconds = 0;
  bool pumpSearchDue = false;  ///< before the search goes on
  uint32_t methodRounds = 0;   ///< how many the methods of `decide` have finished
  ErrorSearch errorSearch = ErrorSearch::NotYet;
  /// Of the manifest that this was read from, in which they are no fields.
  uint32_t storedFormat = 0;
  std::string manifestFault;

  /// False for a run that was stopped while its model was read, or that `decide` has needed no search for: it
  /// has a job and a reduction, but no keys yet.
  bool hasBegun() const { return !shares.empty(); }
  bool isMigrating() const { return predecessor && !finished; }
  uint64_t states() const;
  uint64_t expanded() const;
  uint64_t depth() const;
  // Offsets are added to a seed, so what tells files apart goes above their bits.
  uint64_t seedOf(uint32_t share) const {
    return id + (uint64_t{generation} << 56) + (uint64_t{share} << 44);
  }
};

}  // namespace pidmc
