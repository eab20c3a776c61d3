#pragma once

#include "model/net.hpp"

namespace pidmc {

/// Why states are interpreted, and where the model gives that reason.
struct SlowPath {
  Position at;
  std::string reason;

  /// `model.tnet:12: the reason`
  std::string text(const Net& net) const {
    const Source& source = net.sources[0];
    return source.name + (at.offset == 0 ? "" : ":" + std::to_string(locate(source, at.offset).line)) + ": " +
           reason;
  }
};

/// What an Engine has noticed in all its states so far.
struct Diagnostics {
  bool sawOrphan = false;            ///< a successor was not clean; meaningful only if keys keep `parent`
  std::optional<SlowPath> slowPath;  ///< enough states were interpreted to slow the run down
  std::vector<uint8_t> ran;          ///< by statement: it has run inside some step
};

}  // namespace pidmc
