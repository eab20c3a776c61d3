#pragma once

#include "firing/expander.hpp"
#include "firing/interpreter.hpp"
#include "pid/naming.hpp"
#include "pid/state_coder.hpp"

namespace pidmc {

/// Runs any net: decodes a pid-tree, interprets the transitions and encodes each result.
class TreeEngine final : public Engine {
 public:
  TreeEngine(const KeyScheme& scheme, const Interrupt& interrupt);

  void load(KeyView key) override;

  /// Looks at a concrete state as it is, under these names if they are given.
  void load(const State& state, const Names* names = nullptr);

  KeyView encode(const State& state, Names* names) override;
  void addTo(Diagnostics& diagnostics) const override;

  uint64_t expand(Selection selection, Edges edges, SuccessorSink& sink, uint64_t* firings) override;
  void forEachEdge(Selection selection, WantsKey wantsKey, EdgeVisit visit) override {
    forEachEdge(selection, wantsKey, visit, *this);
  }

  /// The same with the keys of another engine.
  uint64_t expand(Selection selection, Edges edges, SuccessorSink& sink, uint64_t* firings, Engine& keys);
  void forEachEdge(Selection selection, WantsKey wantsKey, EdgeVisit visit, Engine& keys);

  const State& state() override { return state_; }
  Value count(uint32_t place) override { return state_.places[place].total(); }
  TokenCounts tokenCounts() override;
  bool enabled(uint32_t transition) override { return interpreter_.enabled(transition); }
  bool deadlocked() override {
    return forEachBinding({}, [](uint32_t /*transition*/) { return false; });
  }
  bool failsAssertion() override { return anyEdge(true); }
  const Names& names() override;
  std::span<const Pid> pids() override;

  /// Whether one of the edges has a successor.
  bool moves() { return anyEdge(false); }

 private:
  /// Returns false if `visit` did.
  bool forEachBinding(Selection selection, FunctionRef<bool(uint32_t)> visit);

  bool anyEdge(bool failing) {
    return !forEachBinding({},
                           [&](uint32_t /*transition*/) { return interpreter_.failsAssertion() != failing; });
  }

  uint64_t forEachStep(Selection selection, uint64_t* firings, bool skipsMirrorImages,
                       FunctionRef<void(const Step&)> visit);
  void label(uint32_t transition, std::vector<Edge::Detail>& details, ValuePool& pool);
  bool bindingIsMirrorImage();

  const Net& net_;
  State state_, scratch_;
  Interpreter interpreter_;
  StateCoder coder_;
  Namer namer_;
  Names names_;
  bool decoded_ = false, hasTree_ = false, hasNames_ = false;
  std::vector<Value> bound_;
  std::vector<Pid> pids_;
};

}  // namespace pidmc
