#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/net.hpp"

// Reading models and properties. Everything here reports bad input by throwing InputError.
namespace pidmc {

/// Reads a file, or standard input for "-", unpacks gzip and converts the text to UTF-8.
Source loadSource(const std::string& path);

using Defines = std::vector<std::pair<std::string, std::string>>;

/// What a Promela model needs to be read again without its files.
struct Preprocessed {
  std::vector<Source> includes;
  std::string
      expansion;  ///< see promela/preprocessor.hpp; if it is empty, the reader makes it of the includes
};

/// Empty for the other formats.
Preprocessed preprocess(const Source& model, const Defines& defines);

/// What a reader may leave out of the states of a model that does not say so itself. The numbers are stored.
enum class Simplification : uint8_t { None = 0, DeadValues = 1, Folding = 2 };

struct GivenFormula {
  Property::Kind kind = Property::Kind::Invariant;
  std::string name;
  Source text;
};

struct ReadOptions {
  Defines defines;  ///< `-D NAME=VALUE`
  std::string net;  ///< `--net`: which of several nets in a file
  /// `--underlying-net`: drop what cannot be honoured (time, data guards) with a warning, not a refusal.
  bool underlyingNet = false;
  std::optional<std::string> initialMarking, finalMarking;  ///< `--initial` and `--final`
  uint32_t acceptedBy = kCurrentReading;                    ///< see Reading
  bool workflow = false;  ///< it must have both markings, which are otherwise found from its source and sink
  bool weakFairness = false;  ///< `--weak-fairness`

  // For Promela.
  bool nonProgress = false;
  Simplification simplification = Simplification::Folding;
  Preprocessed preprocessed;
  std::vector<GivenFormula> formulas;  ///< they come back as the Dialect's `asked`

  KeptLayout layout;  ///< that of a store; with one that is not the model's, reading throws LayoutMisfit
};

/// Reads a net in any supported format, recognised by its content.
Net readNet(Source source, const ReadOptions& options = {});

/// Parses one formula in the model language against `net`, and adds `formula` to the net's sources.
/// `kind` is Invariant, Reachable, Bound, Ltl or Ctl.
Property readFormula(Net& net, Source formula, Property::Kind kind, std::string name);

/// Reads a property file of the Model Checking Contest or of LoLA, and adds `file` to the net's sources.
std::vector<Property> readPropertyFile(Net& net, Source file);

}  // namespace pidmc
