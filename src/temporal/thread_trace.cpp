#include "temporal/thread_trace.hpp"

#include "model/value_text.hpp"
#include "temporal/annotator.hpp"

namespace pidmc {
namespace {

std::vector<Domain> typesOf(const Duties& duties) {
  std::vector<Domain> types{Domain{}};
  for (const Duty& duty : duties.all) {
    if (duty.type) types.push_back(*duty.type);
  }
  return types;
}

}  // namespace

ThreadTrace::ThreadTrace(const StateSpace& space, const StoredStates& states, const ThreadProduct& product,
                         const NoteLayout::Section* section, TraceWriter& writer, const Interrupt& interrupt)
    : product_(product),
      graph_(product.graph().graph),
      section_(section),
      writer_(writer),
      interrupt_(interrupt),
      finder_(states),
      decoder_(space.expander(interrupt)),
      stored_(space.net()),
      scratch_(space.net()),
      interpreter_(space.net(), interrupt),
      here_(space, interrupt),
      there_(space, interrupt),
      coder_(space.net(), space.format().relations, typesOf(graph_.layout.duties), interrupt) {
  interpreter_.keepNotes();
  here_.find(writer.run().state());
  real_ = here_.bearers();
}

void ThreadTrace::follow(const GraphPath& path, uint64_t first, uint64_t end) {
  for (uint64_t step = first; step < end; ++step) {
    interrupt_.check();
    const uint64_t from = path.nodes[step], to = path.nodes[step + 1], edge = path.transitions[step];
    if (from != product_.root() && edge != NotedGraph::kStutter) {
      graph_.layout.hasNotes()
          ? take(product_.stateOf(from), edge)
          : writer_.stepTo(finder_.keyOf(product_.stateOf(to)), graph_.transitions[edge]);
    }
    if (section_ == nullptr || product_.waits(to) || !followed_.empty()) continue;
    const State& state = writer_.run().state();
    for (size_t position = 0; position < section_->tuples.size(); ++position) {
      const Value value = section_->tuples.valueOf(position, product_.tupleOf(to)[position], state, real_);
      followed_.push_back(valueText(state, section_->property->followed[position].type, value));
    }
  }
}

/// With the bearers of the state before marked, and the values that the step pays for.
std::vector<uint64_t> ThreadTrace::markedKey(const State& after, const Bearers& bearers, uint32_t transition,
                                             FunctionRef<Value(uint32_t)> valueOf,
                                             std::span<const Note> notes) {
  std::vector<MarkedCoder::Mark> marks;
  marks.reserve(bearers.size());
  for (const auto& [type, value] : bearers) marks.push_back({type, value});
  const Duties& duties = graph_.layout.duties;
  for (const auto [duty, variable] : duties.paidBy[transition]) {
    if (const std::optional<Domain>& type = duties.all[duty].type)
      marks.push_back({&*type, valueOf(variable)});
  }
  static const Domain kDuty;
  forEachCredit(duties, notes, [&](uint32_t duty, Value value) {
    marks.push_back({&kDuty, duty});
    if (const std::optional<Domain>& type = duties.all[duty].type) marks.push_back({&*type, value});
  });
  return coder_.keyOf(after, marks);
}

void ThreadTrace::take(uint64_t state, uint64_t edge) {
  const uint32_t transition = graph_.transitions[edge];
  uint64_t earlier = 0;
  for (uint64_t other = graph_.successors.begin(state); other < edge; ++other)
    earlier += graph_.transitions[other] == transition;
  decoder_->load(finder_.keyOf(state));
  stored_ = decoder_->state();
  here_.find(stored_);
  interpreter_.setState(stored_);
  std::vector<uint64_t> wanted;
  interpreter_.forEachBinding(transition, [&] {
    if (interpreter_.failsAssertion() || earlier-- != 0) return true;
    const State& after = successorOf(stored_, interpreter_.fire(), scratch_);
    there_.find(after);
    wanted = markedKey(
        after, here_.bearers(), transition,
        [&](uint32_t variable) { return interpreter_.binding()[variable]; }, interpreter_.notes());
    return false;
  });
  const Names storedNames = coder_.names();
  writer_.stepWhere(transition, [&](const State& after) {
    return markedKey(
               after, real_, transition, [&](uint32_t variable) { return writer_.run().valueOf(variable); },
               writer_.run().notes()) == wanted;
  });
  real_ = there_.bearers();
  for (auto& [type, value] : real_) {
    const std::vector<Value>& names =
        type->isPid() ? coder_.names().pids : coder_.names().symmetric[type->enumeration];
    value = std::ranges::find(names, storedNames.of(*type, value)) - names.begin();
  }
}

}  // namespace pidmc
