#include "search/property_checker.hpp"

namespace pidmc {
namespace {

/// A state that settles a part costs the evaluation of its block, and every state that of each block's hint.
constexpr size_t kPartsPerBlock = 256;

size_t endOfBlock(const Property& property, size_t block) {
  return std::min(property.formula.operands.size(), (block + 1) * kPartsPerBlock);
}

/// `settled` may be empty, if no part is.
CompiledFormula hintOfOpenParts(const Net& net, const Property& property, size_t block,
                                const std::vector<uint8_t>& settled) {
  std::vector<const Expr*> open;
  for (size_t part = block * kPartsPerBlock; part < endOfBlock(property, block); ++part) {
    if (settled.empty() || settled[part] == 0) open.push_back(&property.formula.operands[part]);
  }
  return CompiledFormula::hintOfAny(net, open, property.isExistential());
}

}  // namespace

Witness witnessOf(KeyView key, uint64_t depth) {
  key = trimmed(key);
  return {depth, {key.begin(), key.end()}};
}

PropertyChecker::PropertyChecker(const Net& net, Queries& state) : net_(net), evaluator_(state) {
  for (const Property& property : net.properties) {
    Question& question = questions_.emplace_back();
    if (property.isRefused) continue;
    if (property.temporal()) {
      for (const Expr* atom : stateParts(property.formula)) {
        if (mayFail(*atom) && property.followed.empty())
          question.formulas.emplace_back(net, *atom, property.variables);
      }
    } else if (property.hasParts()) {
      for (size_t block = 0; block * kPartsPerBlock < property.formula.operands.size(); ++block)
        question.formulas.push_back(hintOfOpenParts(net, property, block, {}));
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
    if (property.hasParts()) {
      for (size_t block = 0; block < question.formulas.size(); ++block) {
        if (question.formulas[block].valueIn(evaluator_) == 0) continue;
        question.staleHints.insert(block);
        settleParts(property, block, known, hasNews);
      }
      continue;
    }
    const Value value = question.formulas[0].valueIn(evaluator_);
    if (property.kind == Property::Kind::Bound) {
      known.bound = std::max(known.bound, value);
    } else if (property.kind == Property::Kind::Bounded) {
      const bool ties = value == known.bound && known.fullest && known.fullest->depth == depth;
      if (value > known.bound || (ties && witnessOf(key, depth) < *known.fullest))
        known.fullest = witnessOf(key, depth);
      known.bound = std::max(known.bound, value);
    } else if ((value != 0) == property.isExistential()) {
      Witness witness = witnessOf(key, depth);
      if (!known.witness || witness < *known.witness) known.witness = std::move(witness);
      hasNews = true;
    }
  }
}

void PropertyChecker::settleParts(const Property& property, size_t block, Evidence& evidence, bool& hasNews) {
  for (size_t part = block * kPartsPerBlock; part < endOfBlock(property, block); ++part) {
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
    for (const size_t block : question.staleHints)
      question.formulas[block] =
          hintOfOpenParts(net_, net_.properties[index], block, evidence[index].settled);
    question.staleHints.clear();
  }
}

}  // namespace pidmc
