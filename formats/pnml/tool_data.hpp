#pragma once

#include <string>
#include <vector>

#include "formats/input/xml.hpp"

namespace pidmc::pnml {

/// What tools add to a place, transition or arc beyond its labels: attributes, and `<toolspecific>` blocks.
class ToolData {
 public:
  struct Datum {
    std::string name, value;
    xml::Node holder;
    bool isAttribute = false;
    std::string tool;  ///< in lower case; empty for what stands in no `<toolspecific>`

    /// For a message: "tool-specific <weight> elements".
    std::string kind() const;
  };

  /// Leaves out the attributes that the standard or the reader gives a meaning, the space-separated
  /// `understood`.
  ToolData(xml::Node object, std::string_view understood);

  // Each takes out what it returns, so that screen() sees only the rest.
  std::vector<Datum> takeWeights();
  /// Their values are types, as arcTypeNamed() gives them.
  std::vector<Datum> takeArcTypes();
  std::vector<Datum> takeFinalMarkings();
  /// What a transition's rank among the others depends on; empty for the default. Throws for ProM's delays.
  std::string takeRank(input::Reporter& reporter);
  /// Throws for those of TAPAAL's delays that are in force.
  void takeDelays(input::Reporter& reporter);

  /// Refuses what looks like behaviour, and warns of what is not known to be harmless.
  void screen(input::Reporter& reporter) const;

 private:
  void addBlock(xml::Node block);
  void addExtras(xml::Node label);
  std::vector<Datum> take(std::string_view names);

  xml::Node object_;
  std::vector<Datum> data_;
};

/// Returns whether a label's name is harmless and, if so, screens what it holds.
bool screenHarmlessLabel(xml::Node label, input::Reporter& reporter);

/// For a block of a whole net or page, where tools keep anything: refuses only what is known to matter.
void screenNetWideBlock(xml::Node block, input::Reporter& reporter);

}  // namespace pidmc::pnml
