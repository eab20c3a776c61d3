#include "search/property_checker.hpp"

namespace pidmc {
namespace {

/// `settled` may be empty, if no part is.
CompiledFormula hintOfOpenParts(const Net& net, const Property& property,
                                const std::vector<uint8_t>& settled) {
  std::vector<const Expr*> open;
  for (size_t part = 0; part < property.formula.operands.size(); ++part) {
    if (settled.empty() || settled[part] == 0) open.push_back(&property.formula.operands[part]);
  }
  return CompiledFormula::hintOfAny(net, open, property.isExistential());
}

}  // namespace

Witness witnessOf(KeyView key, uint64_t depth) {
  key = trimmed(key);
  return {depth, {key.begin(), key.end()}};
}

PropertyChecker::PropertyChecker(const Net& net, Expander& expander) : net_(net), evaluator_(expander) {
  for (const Property& property : net.properties) {
    Question& question = questions_.emplace_back();
    if (property.isRefused) continue;
    if (property.temporal()) {
      for (const Expr* atom : stateParts(property.formula)) {
        if (mayFail(*atom) && property.followed.empty())
          question.formulas.emplace_back(net, *atom, property.variables);
      }
    } else if (property.hasParts()) {
      question.formulas.push_back(hintOfOpenParts(net, property, {}));
    } else {
      question.formulas.emplace_back(net, property.formula, property.variables);
    }
  }
}

void PropertyChecker::check(KeyView key, uint64_t depth, std::vector<Evidence>& evidence, bool& hasNews) {
  for (size_t index = 0; index < questions_.size(); ++index) {
    const Property& property = net_.properties[index];
    Question& question = questions_[index];
    Evidence& known = evidence[index];
    if (known.isAnswered || property.isRefused) continue;
    if (property.temporal()) {
      for (const CompiledFormula& atom : question.formulas) atom.raiseErrorsIn(evaluator_);
      continue;
    }
    if (property.kind == Property::Kind::AllOf) continue;
    // A property is evaluated to the end of the layer that decides it, whichever thread gets there first.
    if (known.witness && known.witness->depth < depth) continue;
    const Value value = question.formulas[0].valueIn(evaluator_);
    if (property.kind == Property::Kind::Bound) {
      known.bound = std::max(known.bound, value);
    } else if (property.kind == Property::Kind::Bounded) {
      const bool ties = value == known.bound && known.fullest && known.fullest->depth == depth;
      if (value > known.bound || (ties && witnessOf(key, depth) < *known.fullest))
        known.fullest = witnessOf(key, depth);
      known.bound = std::max(known.bound, value);
    } else if (property.hasParts()) {
      if (value == 0) continue;
      question.hintIsStale = true;
      settleParts(property, known, hasNews);
    } else if ((value != 0) == property.isExistential()) {
      Witness witness = witnessOf(key, depth);
      if (!known.witness || witness < *known.witness) known.witness = std::move(witness);
      hasNews = true;
    }
  }
}

void PropertyChecker::settleParts(const Property& property, Evidence& evidence, bool& hasNews) {
  for (size_t part = 0; part < evidence.settled.size(); ++part) {
    if (evidence.settled[part] == 0 &&
        (evaluator_.valueOf(property.formula.operands[part], property.variables) != 0) ==
            property.isExistential()) {
      evidence.settled[part] = 1;
      hasNews = true;
    }
  }
}

void PropertyChecker::refresh(const std::vector<Evidence>& evidence) {
  for (size_t index = 0; index < questions_.size(); ++index) {
    Question& question = questions_[index];
    if (std::exchange(question.hintIsStale, false))
      question.formulas[0] = hintOfOpenParts(net_, net_.properties[index], evidence[index].settled);
  }
}

}  // namespace pidmc
