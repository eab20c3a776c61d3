#include "formats/promela/trace_monitor.hpp"

namespace pidmc::promela {

TraceMonitor::TraceMonitor(Terms& terms)
    : terms_(terms),
      block_(*terms.program.trace),
      control_(block_),
      place_(terms.shared(terms.layout.tracePlace)) {}

Expr TraceMonitor::isViolated() const { return equals(place_.expr, std::ssize(block_.nodes)); }

Expr TraceMonitor::isIncomplete() const {
  std::vector<Expr> places;
  for (const auto& [point, options] : control_.points) {
    if (control_.node(point).kind != Is::End && !control_.node(point).hasLabel("end"))
      places.push_back(equals(place_.expr, point));
  }
  return anyOf(std::move(places));
}

void TraceMonitor::observe(Body& body, Is kind, const Expr& channel, const Site& site, const Place& message) {
  const auto isOn = [&](const Node& event) {
    return event.kind == kind && terms_.analysis.channelsOf(event.terms[0]).contains(site.declaration)
               ? applied(Op::Equal, channel, terms_.integer(event.terms[0], {}).expr)
               : literal(0);
  };
  std::vector<Expr> scope(block_.nodes.size());
  std::ranges::transform(block_.nodes, scope.begin(), isOn);
  const bool isNegated = block_.name == "notrace";
  const Value violated = std::ssize(block_.nodes), ended = violated - 1;
  const Body::Label done = body.label();
  body.unless(allOf({anyOf(std::move(scope)), negation(isViolated())}), done);
  for (const auto& [point, options] : control_.points) {
    if (point == ended) continue;
    const Body::Label elsewhere = body.label();
    body.unless(equals(place_.expr, point), elsewhere);
    std::vector<Case<Value>> moves;
    std::vector<Expr> fitting;
    for (const Control::Option& option : options) {
      const Node& event = control_.node(option.node);
      // To pan, an option that only jumps fits any event.
      fitting.push_back(event.terms.empty()
                            ? literal(1)
                            : allOf({isOn(event), terms_.matches(event.terms, site, message, {})}));
      const Value next = control_.after(option.node).point;
      moves.push_back({fitting.back(), isNegated && next == ended ? violated : next});
    }
    body.await(terms_.atMostOne(std::move(fitting), "two events of the trace fit this", body.position));
    body.forCase(moves, literal(1), [&](Value next) {
      body.assign(place_, literal(next));
      body.jump(done);
    });
    body.bind(elsewhere);
  }
  body.assign(place_, literal(isNegated ? ended : violated));
  body.bind(done);
}

}  // namespace pidmc::promela
