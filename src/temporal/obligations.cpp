#include "temporal/obligations.hpp"

#include <numeric>

namespace pidmc {

Obligations::Obligations(const NotedGraph& graph, const std::vector<Shapes::Shape>& shapes,
                         uint32_t mostNames)
    : graph_(graph),
      constraints_(graph.graph.layout.constraints),
      radix_(std::max(mostNames, 1U)),
      kinds_(constraints_.all.size() + shapes.size()) {
  for (size_t index = 0; index < constraints_.all.size(); ++index) {
    const FairnessConstraint& constraint = constraints_.all[index];
    if (!NoteLayout::hasShapes(constraint)) number(kinds_[index], constraint.type ? 1 : 0, constraint.strong);
  }
  // Shapes were numbered as the threads met them, and a lasso should not depend on that.
  std::vector<size_t> order(shapes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](size_t left, size_t right) { return shapes[left] < shapes[right]; });
  for (const size_t index : order)
    number(kinds_[constraints_.all.size() + index], shapes[index].names,
           constraints_.all[shapes[index].constraint].strong);
  if (shapes.size() == Shapes::kTooMany) size_ = kMost + 1;
}

void Obligations::number(Kind& kind, uint32_t names, bool strong) {
  uint64_t count = 1;
  for (uint32_t name = 0; name < names; ++name) count = std::min(count * radix_, kMost + 1);
  kind = {static_cast<uint32_t>(size_), names, strong};
  size_ += count;
  for (uint32_t index = 0; size_ <= kMost && index < count; ++index) {
    kindOf_.push_back(static_cast<uint32_t>(&kind - kinds_.data()));
    uint32_t needed = 0;
    for (uint32_t left = names, digits = index; left > 0; --left, digits /= radix_)
      needed = std::max(needed, digits % radix_ + 1);
    namesNeeded_.push_back(needed);
  }
}

const Obligations::Payments& Obligations::paymentsIn(const NotedGraph::View& view) const {
  if (std::exchange(payments_.state, view.state) == view.state) return payments_;
  const Graph& graph = graph_.graph;
  payments_.firstEdge = view.firstEdge;
  payments_.obligations.clear();
  payments_.starts.assign(1, 0);
  payments_.due.clear();
  uint64_t at = view.payments();
  const auto readObligation = [&](uint32_t constraint) {
    const Kind& kind = kinds_[NoteLayout::hasShapes(constraints_.all[constraint])
                                  ? constraints_.all.size() + graph.notes[at++]
                                  : constraint];
    uint32_t obligation = kind.first;
    for (uint32_t left = kind.names, weight = 1; left > 0; --left, weight *= radix_)
      obligation += graph.notes[at++] * weight;
    return payments_.obligations.emplace_back(obligation);
  };
  for (uint64_t edge = view.firstEdge; edge < view.endEdge; ++edge) {
    for (const FairnessConstraints::Payment payment : constraints_.paidBy[graph.transitions[edge]])
      payments_.due.push_back(readObligation(payment.constraint));
    for (uint32_t credited = 0; constraints_.hasCredits && (credited = graph.notes[at++]) != 0;)
      readObligation(credited - 1);
    payments_.starts.push_back(static_cast<uint32_t>(payments_.obligations.size()));
  }
  return payments_;
}

}  // namespace pidmc
