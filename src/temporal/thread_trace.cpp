#include "temporal/thread_trace.hpp"

#include "model/garbage.hpp"
#include "model/value_text.hpp"
#include "temporal/annotator.hpp"
#include "temporal/loop_fairness.hpp"

namespace pidmc {
ThreadTrace::ThreadTrace(const StateSpace& space, const StoredStates& states, const Product& product,
                         const NoteLayout::Section* section, TraceWriter& writer, const Interrupt& interrupt)
    : product_(product),
      graph_(product.graph()),
      section_(section),
      writer_(writer),
      interrupt_(interrupt),
      finder_(states),
      engine_(space.engine(interrupt)),
      coder_(space.net(), space.format().relations, {}, interrupt) {
  Names names;
  engine_->encode(writer.run().state(), &names);
  real_ = names.bearers(space.net());
}

void ThreadTrace::follow(const GraphPath& path, uint64_t first, uint64_t end) {
  for (uint64_t step = first; step < end; ++step) {
    interrupt_.check();
    const uint64_t from = path.nodes[step], to = path.nodes[step + 1], edge = path.transitions[step];
    if (product_.isInGraph(from) && edge != NotedGraph::kStutter) {
      if (graph_.layout.hasNotes()) {
        take(product_.stateOf(from), edge);
      } else {
        writer_.stepTo(finder_.keyOf(product_.stateOf(to)), graph_.transitions[edge]);
      }
    }
    if (section_ == nullptr || product_.waits(to) || !followed_.empty()) continue;
    const State& state = writer_.run().state();
    for (size_t position = 0; position < section_->tuples.size(); ++position) {
      const Value value = section_->tuples.valueOf(position, product_.tupleOf(to)[position], state, real_);
      followed_.push_back(valueText(state, section_->property->followed[position].type, value));
    }
  }
}

std::vector<Value> ThreadTrace::payment(uint32_t constraint, Value value) const {
  std::vector<Value> flat{constraint};
  if (const std::optional<Domain>& type = graph_.layout.constraints.all[constraint].type)
    writer_.run().state().pool->flatten(*type, value, flat);
  return flat;
}

ThreadTrace::Wanted ThreadTrace::wantedOf(uint64_t state, uint64_t edge) {
  const FairnessConstraints& constraints = graph_.layout.constraints;
  const State& real = writer_.run().state();
  const std::vector<uint32_t> first = firstNames(*real.net);
  Wanted wanted;
  uint64_t next = graph_.successors.begin(state);
  engine_->load(finder_.keyOf(state));
  engine_->forEachEdge(
      {}, [](const Edge& /*edge*/) { return true; },
      [&](const Edge& stored) {
        if (stored.failsAssertion || next++ != edge) return;
        wanted.renaming.assign(stored.renaming.begin(), stored.renaming.end());
        const auto pay = [&](uint32_t constraint, Value value) {
          if (const std::optional<Domain>& type = constraints.all[constraint].type) {
            value = real.pool->renamed(*stored.pool, *type, value, [&](const Domain& kind, Value number) {
              return real_[nameWithNumber(first, kind, number)].value;
            });
          }
          wanted.payments.insert(payment(constraint, value));
        };
        for (const auto [constraint, variable] : constraints.paidBy[stored.transition])
          pay(constraint, variable != kNoIndex ? stored.valueOf(variable) : 0);
        for (const Edge::Detail& detail : stored.details) {
          if (detail.role == Edge::Detail::Role::Credit)
            pay(constraints.firstDeclared + detail.index, detail.value);
        }
      });
  return wanted;
}

bool ThreadTrace::paysAsWanted(const Wanted& wanted, uint32_t transition) const {
  std::set<std::vector<Value>> paid;
  forEachPayment(graph_.layout.constraints, writer_.run(), transition,
                 [&](uint32_t constraint, Value value) { paid.insert(payment(constraint, value)); });
  return paid == wanted.payments;
}

/// The real step must lose the same pids, and lead to the stored target with the others marked alike. The
/// coder's names of the two states then say who is who.
void ThreadTrace::take(uint64_t state, uint64_t edge) {
  const Wanted wanted = wantedOf(state, edge);
  engine_->load(finder_.keyOf(graph_.successors.at(edge)));
  const State& target = engine_->state();
  std::vector<Bearer> bearers = engine_->names().bearers(*target.net), marks, realMarks;
  std::vector<Value> lost;
  for (size_t name = 0; name < real_.size(); ++name) {
    if (real_[name].type->isPid() && real_[name].value == 0) continue;
    if (wanted.renaming[name] == kGone) {
      lost.push_back(real_[name].value);
      continue;
    }
    marks.push_back(bearers[wanted.renaming[name]]);
    realMarks.push_back(real_[name]);
  }
  const std::vector<uint64_t> key = coder_.keyOf(target, marks);
  const Names storedNames = coder_.names();
  writer_.stepWhere(graph_.transitions[edge], [&](const State& after) {
    if (!paysAsWanted(wanted, graph_.transitions[edge])) return false;
    const std::vector<bool> active = reachablePids(after);
    return std::ranges::none_of(lost, [&](Value pid) { return active[static_cast<size_t>(pid)]; }) &&
           coder_.keyOf(after, realMarks) == key;
  });
  for (auto& [type, value] : bearers) {
    const Value number = storedNames.of(*type, value);
    value = number == kNull ? 0 : coder_.names().valueWith(*type, number);
  }
  real_ = std::move(bearers);
}

}  // namespace pidmc
