#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace pidmc {

/// What every function of the library throws. what() is the message that the command line would print.
class Error : public std::runtime_error {
 public:
  enum class Cause : uint8_t { Input, Store };

  Error(Cause why, const std::string& message) : std::runtime_error(message), cause(why) {}
  Cause cause;
};

/// A net that has been read and type-checked. Copies are cheap, and may be used from any thread.
class Model {
 public:
  /// Values for the model's constants, as after `-D`.
  using Constants = std::map<std::string, std::string>;

  /// Both take every format that the command line does.
  static Model fromFile(const std::string& path, const Constants& constants = {});
  static Model fromText(const std::string& text, const Constants& constants = {});

  /// The command line's flags of the same names.
  struct Reading {
    std::string net;
    bool underlyingNet = false;
    std::optional<std::string> initial = {}, final = {};
  };
  static Model fromFile(const std::string& path, const Constants& constants, const Reading& reading);

  std::vector<std::string> places() const;
  std::vector<std::string> transitions() const;
  std::vector<std::string> warnings() const;

  struct Impl;
  std::shared_ptr<const Impl> impl;
};

/// Builds a net piece by piece. Names may be any text.
class ModelBuilder {
 public:
  /// Plain tokens by place.
  using Arcs = std::map<std::string, int64_t>;

  ModelBuilder& place(const std::string& name, int64_t tokens = 0);
  ModelBuilder& transition(const std::string& name, const Arcs& takes, const Arcs& gives);

  /// Adds declarations in the model language, for colours, pids and properties.
  ModelBuilder& declare(const std::string& text);

  Model build() const { return Model::fromText(text_); }

 private:
  std::string text_;
};

/// A concrete state.
struct Marking {
  /// A string is a pid, such as "1.2.1", the name of an enum member, or any other value as traces spell it:
  /// "null", "RM.1", "{1.1, 1.2}".
  using Field = std::variant<int64_t, bool, std::string>;

  struct Token {
    std::string place;
    std::vector<Field> fields;
    int64_t count = 1;
  };

  std::map<std::string, uint64_t> threads;  ///< each live thread, and the number of children that it has had
  std::vector<Token> tokens;

  /// A thread of a process.
  struct Running {
    std::string process;
    uint32_t point = 0;  ///< tells apart the places in the model at which a thread can stand
    uint32_t line = 0;
    std::map<std::string, Field> locals = {};  ///< those that are not dead
  };

  std::map<std::string, Field> variables = {};
  std::map<std::string, Running> running = {};  ///< by pid
};

}  // namespace pidmc
