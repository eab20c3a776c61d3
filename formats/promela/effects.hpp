#pragma once

#include "formats/input/limits.hpp"
#include "formats/promela/trace_monitor.hpp"

namespace pidmc::promela {

/// Writes what statements do to the state into a body, and keeps the locals of that body.
class Effects {
 public:
  /// The variable of the transition that a Choose or a Pop sets.
  static constexpr uint32_t kChosen = 1;

  Effects(Terms& terms, Body& body)
      : terms_(terms), layout_(terms.layout), program_(terms.program), body_(body) {
    if (program_.trace) trace.emplace(terms);
  }

  /// The local of that name, which is made if there is none yet.
  Place local(const std::string& name, const Domain& type);
  /// Gives each of a family's instances in turn to a local.
  Self choose(const Family& family, const std::string& role);

  void assign(const Term& target, const Self& self, const Expr& value);
  /// What the statement `target = value` does.
  void assign(const Term& target, const Term& value, const Self& self);
  /// From a field of a message.
  void assign(const Term& target, const Self& self, const Slot& field, const Place& value);
  void initialise(uint32_t declaration, const Self& self);
  /// With all but its parameters; those of a process that is `run` are set before.
  void startProcess(const Self& born, bool isRun);
  void clear(const Liveness::Set& dead, const Self& self);

  void run(const Node& node, const Self& self);
  void remove(const Self& self);
  /// On a channel with a buffer, once that can be done.
  void send(const Node& node, const Channel& channel, const Self& self);
  void receive(const Node& node, const Channel& channel, const Self& self);
  void handOver(const Node& send, const Self& self, const Node& receive, const Self& other, const Site& site);

  std::vector<Local> locals;
  std::optional<TraceMonitor> trace;

 private:
  Expr initialValue(uint32_t declaration, const Self& self);
  /// Terms::valueFor(), after code that notes a value which does not fit.
  Expr stored(const Slot& slot, const Term& value, const Self& self);
  void warnIfCut(const Slot& slot, const Integer& value, Position at);
  void setPriority(const Term& process, const Term& value, const Self& self);
  Self freeInstance(const Family& family);
  void observe(Is kind, const Node& node, const Self& self, const Site& site, const Place& message);
  void runIn(const Family& family, const Node& node, const Self& self);
  void count(const Place& counter, Value change);
  void removeAt(const Place& queue, const Place& position);
  Place position(const std::string& name) { return local(name, Domain::range(0, input::kMaxScalars)); }

  Terms& terms_;
  const Layout& layout_;
  const Program& program_;
  Body& body_;
  std::map<std::string, size_t> localsByName_;
};

}  // namespace pidmc::promela
