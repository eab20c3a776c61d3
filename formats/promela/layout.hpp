#pragma once

#include "formats/promela/folding.hpp"

namespace pidmc::promela {

/// Processes of one proctype whose *frames* are kept together in one variable of the net. A frame is a record
/// of where the process stands, its number, its locals and its channels. An *instance* says which frame is
/// meant.
struct Family {
  enum class Form : uint8_t {
    Single,  ///< one frame
    Row,     ///< an array, oldest first
    Stack,   ///< the same as a queue, where no bound on their number is known
    Folded,  ///< an array over a symmetric type
  };
  /// The first fields of a frame. It stands at 0 while it has no process, and else at 1 plus the position of
  /// its point among the resting ones.
  enum Header : uint32_t { kPlace, kNumber };

  uint32_t proctype = 0;
  Form form = Form::Single;
  uint32_t size = 1;
  std::vector<Value> numbers;  ///< by instance, if they follow from that; and else in the frame
  Domain instance, frame;
  uint32_t variable = 0, counter = kNoIndex;  ///< a Row that is `run` counts its processes
};

/// The form of a value that may be the number of a folded process: a record of a plain number, and of an
/// instance of each of the families, one of which at most is not null. An array that is indexed by such
/// values is a record too, of an array for the plain numbers and one for each family.
struct Numbering {
  Range plain;
  std::vector<uint32_t> families;
  Domain domain;
};

/// The form of a scalar.
struct Slot {
  Domain domain;
  Range type;  ///< what it is cut to
  const Numbering* numbering = nullptr;
  bool isWidenedBit = false;  ///< see Type
};

/// The channels that one declaration makes within one variable. They are numbered in a row, by process.
struct Site {
  uint32_t variable, declaration;
  uint32_t count = 0;  ///< for each process
  Value first = 0, last = 0;
  uint32_t storage =
      kNoIndex;  ///< the net's variable or the frame's field, with a queue for each; none for rendezvous
  std::vector<Slot> fields;
  Domain message, queue;
};

/// Where each part of a Promela state is among the variables of the net.
class Layout {
 public:
  /// Adds the variables and the symmetric types to `net`. Throws Mistake.
  Layout(const Analysis& analysis, const Folding& folding, Net& net);
  Layout(const Layout&) = delete;

  const Numbering* numberingOf(const Flows::Class* values) const;
  const Numbering* numberingOfIndices(uint32_t declaration) const {
    return numberingOf(&analysis.flows.ofIndices(declaration));
  }
  /// The plain numbers that such an array has elements for.
  Range plainIndices(uint32_t declaration) const;
  Value placeOf(uint32_t proctype, uint32_t point) const;

  const Analysis& analysis;
  const bool removesProcesses;
  std::vector<Family> families;
  std::vector<Range> numbers;  ///< by proctype
  std::vector<Site> sites;
  std::vector<Slot> slots;      ///< by declaration
  std::vector<Domain> domains;  ///< likewise, of the whole variable or field
  std::vector<uint32_t> homes;  ///< likewise: its variable, its field in a frame or a structure, or none
  uint32_t processCount = 0, last = kNoIndex;  ///< the variables of `_nr_pr` and `_last`
  uint32_t tracePlace =
      kNoIndex;  ///< the node at which the trace stands, or one past the last once it is violated
  uint32_t accepted =
      kNoIndex;  ///< whether the last step has passed an `accept`: see Control::acceptsInPassing()

 private:
  void addFamilies(const Folding& folding, Net& net);
  void addNumberings();
  void addSites();
  void addTypes(KeptLayout& kept);
  void addFrame(Family& family);
  Domain arrayOf(uint32_t declaration, Domain element) const;
  Domain storageOf(const Site& site) const;

  std::map<const Flows::Class*, Numbering> numberings_;
};

/// What a variable of the type holds while it is not in use.
Expr blankOf(const Domain& type);

}  // namespace pidmc::promela
