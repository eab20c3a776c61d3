#include "run/state_query.hpp"

#include "formats/read.hpp"
#include "logic/state_formula.hpp"
#include "model/dialect.hpp"

namespace pidmc {
namespace {

Net readAgainWith(const Store& store, const std::string& condition) {
  Job job = store.record.job;
  job.formulas.push_back({Property::Kind::Invariant, "where", {"--where", condition}});
  Net net = readModel(job);
  if (net.dialect->layoutText() != store.net().dialect->layoutText())
    throw InputError(
        "this run has dropped a local, or folded a process, that the condition tells apart; to keep it, name "
        "it in a property and run again");
  return net;
}

/// Reading adds the formula's source to the net, so it is read against a copy.
struct Filter {
  Filter(const Store& store, const std::string& text)
      : net(store.net().dialect ? readAgainWith(store, text) : store.net()),
        property(net.dialect ? net.dialect->asked.back()
                             : readFormula(net, {"--where", text}, Property::Kind::Invariant, "where")) {
    const Preserved& preserved = store.record.preserved;
    for (const std::string& obstacle :
         {checkerOf(property)->obstacleIn(preserved), preserved.obstacleToCounting()}) {
      if (!obstacle.empty()) throw InputError(obstacle);
    }
    for (const ControlPoint& point : net.points) {
      for (size_t local = 0; local < point.live.size(); ++local) {
        if (net.keeps(point, local) == store.net().keeps(point, local)) continue;
        const Process& process = net.processes[point.process];
        throw InputError("this run has dropped the local '" + process.locals[local].name + "' of '" +
                         process.name +
                         "' wherever it is dead; to keep it, name it in a property and run again");
      }
    }
  }

  Net net;
  Property property;
};

}  // namespace

std::vector<std::string> warningsOf(const Store& store, const StateQuery& query) {
  if (!query.where) return {};
  const std::vector<std::string> all = Filter(store, *query.where).net.warnings;
  return {all.begin() + static_cast<std::ptrdiff_t>(store.net().warnings.size()), all.end()};
}

void forEachState(const Store& store, const StateQuery& query,
                  const std::function<bool(const StoredState&)>& visit) {
  std::optional<Filter> condition;
  if (query.where) condition.emplace(store, *query.where);
  Expander expander = store.space().expander();
  StateEvaluator evaluator(expander.engine());
  uint64_t left = query.limit.value_or(~uint64_t{0});
  try {
    StoredStates(store.directory, store.record)
        .byDepth(query.depth.value_or(0), [&](const StoredStates::Piece& piece) {
          if (query.depth && piece.depth > *query.depth) return false;
          for (size_t index = 0; index < piece.count && left > 0; ++index) {
            expander.load(piece.key(index));
            if (condition &&
                evaluator.valueOf(condition->property.formula, condition->property.variables) == 0)
              continue;
            --left;
            if (!visit({piece.firstNumber + index, piece.depth, expander.engine().state()})) return false;
          }
          return left > 0;
        });
  } catch (const ModelError& error) {
    throw InputError(condition->net.sources[error.at.source], error.at.offset,
                     std::string(error.what()) + " in a stored state");
  }
}

}  // namespace pidmc
