#include "formats/promela/layout.hpp"

#include <fmt/core.h>

#include "formats/promela/value_ranges.hpp"

namespace pidmc::promela {
namespace {

/// Sixteen times what the machine has room for.
constexpr uint64_t kMostScalarsInState = uint64_t{1} << 20;

Domain domainOf(Range range) {
  return range.isEmpty() ? Domain::range(0, 0) : Domain::range(range.low, range.high);
}

Domain recordOf(std::vector<Domain> parts) {
  std::vector<std::string> names;
  while (names.size() < parts.size()) names.push_back(fmt::format("f{}", names.size()));
  return Domain::record("Record", std::move(names), std::move(parts));
}

}  // namespace

Expr blankOf(const Domain& type) {
  if (!type.isComposite()) return Expr::constant(type.optional ? kNull : type.holds(0) ? 0 : type.low);
  std::vector<Expr> parts;
  if (type.kind == Domain::Kind::Array) parts.push_back(blankOf(type.element()));
  for (size_t field = 0; field < type.shape->fields.size(); ++field)
    parts.push_back(blankOf(type.shape->parts[field]));
  return Expr::typed(Op::Literal, type, std::move(parts), {});
}

Layout::Layout(const Analysis& known, const Folding& folding, Net& net)
    : analysis(known),
      removesProcesses(!folding.foldsAny()),
      homes(known.program.declarations.size(), kNoIndex) {
  const Program& program = analysis.program;
  addFamilies(folding, net);
  addNumberings();
  addSites();
  addTypes(net.reading.layout);
  uint64_t scalars = 0;
  const auto addVariable = [&](const std::string& name, const Domain& type, Position at) {
    scalars += std::min(type.traits().scalars, kMostScalarsInState + 1);
    if (scalars > kMostScalarsInState)
      throw Mistake{at, fmt::format("with this, a state passes the limit of {} values", kMostScalarsInState)};
    net.variables.push_back({name, type, blankOf(type), at});
    return static_cast<uint32_t>(net.variables.size() - 1);
  };
  uint32_t most = 0;
  for (Family& family : families) {
    const Proctype& proctype = program.proctypes[family.proctype];
    addFrame(family);
    family.variable =
        addVariable(proctype.name,
                    family.form == Family::Form::Single  ? family.frame
                    : family.form == Family::Form::Stack ? Domain::queue(family.frame, family.size)
                                                         : Domain::array(family.instance, family.frame),
                    proctype.at);
    if (family.form == Family::Form::Row && analysis.census.counts[family.proctype].isRun)
      family.counter = addVariable("", Domain::range(0, family.size), proctype.at);
    most = std::min(most + family.size, kMostProcesses);
  }
  const bool shrinks = removesProcesses && std::ranges::any_of(analysis.controls, &Control::canEnd);
  processCount = addVariable("_nr_pr", Domain::range(shrinks ? 0 : analysis.census.active, most), {});
  if (program.find(Term::Kind::Last)) last = addVariable("_last", Domain::range(0, most), {});
  if (program.trace) tracePlace = addVariable("", Domain::range(0, std::ssize(program.trace->nodes)), {});
  if (analysis.acceptsInPassing()) accepted = addVariable("", Domain::range(0, 1), {});
  for (const uint32_t index : program.globals) {
    const Declaration& declared = program.declarations[index];
    if (!analysis.flows.isFixed(index) && !analysis.scratch.contains(index))
      homes[index] = addVariable(declared.name, domains[index], declared.at);
  }
  for (Site& site : sites) {
    const Declaration& declared = program.declarations[site.variable];
    if (declared.proctype == kNoIndex && site.queue.isComposite())
      site.storage = addVariable(declared.name + "?", storageOf(site), declared.at);
  }
}

void Layout::addFamilies(const Folding& folding, Net& net) {
  const Census& census = analysis.census;
  Value most = 0;
  for (const Census::Count& count : census.counts) most = std::min<Value>(most + count.most, kMostProcesses);
  for (uint32_t proctype = 0; proctype < census.counts.size(); ++proctype) {
    const Census::Count& count = census.counts[proctype];
    const bool isKnown = !count.numbers.empty() && !(removesProcesses && count.isRun && census.lateRun);
    numbers.push_back(isKnown ? Range{count.numbers.front(), count.numbers.back()}
                              : Range{0, std::max<Value>(most - 1, 0)});
    if (const auto folded = folding.numbers.find(proctype); folded != folding.numbers.end()) {
      for (const Value number : count.numbers) {
        if (!std::ranges::binary_search(folded->second, number))
          families.push_back({proctype, Family::Form::Single, 1, {number}, Domain::range(0, 0)});
      }
      const auto size = static_cast<uint32_t>(folded->second.size());
      net.symmetric.push_back(Domain::symmetric(analysis.program.proctypes[proctype].name,
                                                static_cast<uint32_t>(net.symmetric.size()), size));
      families.push_back({proctype, Family::Form::Folded, size, folded->second, net.symmetric.back()});
    } else if (count.most != 0) {
      const uint32_t size = std::min(count.most, kMostProcesses);
      const bool isInRow = isKnown && count.numbers.back() - count.numbers.front() + 1 == size;
      families.push_back({proctype,
                          size == 1           ? Family::Form::Single
                          : count.most > size ? Family::Form::Stack
                                              : Family::Form::Row,
                          size, isInRow ? count.numbers : std::vector<Value>(), Domain::range(0, size - 1)});
    }
  }
}

void Layout::addNumberings() {
  for (uint32_t index = 0; index < families.size(); ++index) {
    if (families[index].form == Family::Form::Folded)
      numberings_[&analysis.flows.ofNumbers(families[index].proctype)].families.push_back(index);
  }
  for (auto& [values, numbering] : numberings_) {
    for (const auto& [constant, at] : values->constants)
      numbering.plain = numbering.plain.joined(Range::of(constant));
    for (const Family& family : families) {
      if (family.form == Family::Form::Folded || !values->proctypes.contains(family.proctype)) continue;
      numbering.plain = numbering.plain.joined(family.form == Family::Form::Single && !family.numbers.empty()
                                                   ? Range::of(family.numbers[0])
                                                   : numbers[family.proctype]);
    }
    std::vector<Domain> parts{domainOf(numbering.plain)};
    for (const uint32_t family : numbering.families) parts.push_back(families[family].instance.orNull());
    numbering.domain = recordOf(std::move(parts));
  }
}

/// Spin numbers channels as they are made, which only shows in which process gets one that another has left
/// behind.
void Layout::addSites() {
  const Program& program = analysis.program;
  std::vector<uint32_t> owned(program.proctypes.size());
  Value room = kMostChannels;
  for (uint32_t variable = 0; variable < program.declarations.size(); ++variable) {
    const Declaration& declared = program.declarations[variable];
    if (declared.isField || !analysis.flows.holdsChannels(declared)) continue;
    const auto first = std::ssize(sites);
    for (const Term& scalar : program.scalarsOf({Term::Kind::Variable, declared.at, variable})) {
      if (!program.declarations[scalar.declaration()].channel) continue;
      auto site =
          std::ranges::find(sites.begin() + first, sites.end(), scalar.declaration(), &Site::declaration);
      ++(site != sites.end() ? *site : sites.emplace_back(Site{variable, scalar.declaration()})).count;
      if (declared.proctype == kNoIndex) {
        --room;
      } else {
        ++owned[declared.proctype];
      }
    }
    if (room < 0) throw Mistake{declared.at, "there can be at most 255 channels"};
  }
  Value stacks = 0;
  for (const Family& family : families) {
    if (family.form == Family::Form::Stack) {
      stacks += owned[family.proctype];
    } else {
      room -= Value{owned[family.proctype]} * family.size;
    }
  }
  for (Family& family : families) {
    if (family.form != Family::Form::Stack || owned[family.proctype] == 0) continue;
    family.size =
        static_cast<uint32_t>(std::max<Value>({2, program.proctypes[family.proctype].active, room / stacks}));
    family.instance = Domain::range(0, family.size - 1);
  }
  std::ranges::stable_partition(
      sites, [&](const Site& site) { return program.declarations[site.variable].proctype == kNoIndex; });
  Value number = 0;
  for (Site& site : sites) {
    const uint32_t proctype = program.declarations[site.variable].proctype;
    const auto family = std::ranges::find(families, proctype, &Family::proctype);
    site.first = number + 1;
    site.last = number += Value{site.count} * (proctype == kNoIndex       ? 1
                                               : family != families.end() ? family->size
                                                                          : 0);
  }
  std::erase_if(sites, [](const Site& site) { return site.last < site.first; });
}

void Layout::addTypes(KeptLayout& kept) {
  const Program& program = analysis.program;
  const ValueRanges ranges(analysis, numbers, sites.empty() ? 1 : sites.back().last, kept);
  const auto slotFor = [&](const Type& type, Range values, const Flows::Class& kin) {
    const Numbering* const numbering = numberingOf(&kin);
    return Slot{numbering != nullptr ? numbering->domain : domainOf(values), rangeOf(type), numbering,
                type.isWidenedBit};
  };
  for (uint32_t index = 0; index < program.declarations.size(); ++index) {
    const Declaration& declared = program.declarations[index];
    if (declared.type.kind == Type::Kind::Structure) {
      std::vector<Domain> parts;
      for (const uint32_t field : program.structures[declared.type.index].fields) {
        homes[field] = static_cast<uint32_t>(parts.size());
        parts.push_back(domains[field]);
      }
      slots.push_back({recordOf(std::move(parts))});
    } else {
      slots.push_back(slotFor(declared.type, ranges.ofVariable(index), analysis.flows.ofValues(index)));
    }
    domains.push_back(declared.length != 0 ? arrayOf(index, slots.back().domain) : slots.back().domain);
  }
  for (Site& site : sites) {
    const ChannelType& channel = *program.declarations[site.declaration].channel;
    std::vector<Domain> parts;
    for (const Type& field : channel.fields) {
      const Flows::Class& kin =
          analysis.flows.at(analysis.flows.ofValues(site.declaration).message[parts.size()]);
      parts.push_back(
          site.fields.emplace_back(slotFor(field, ranges.ofField(site.declaration, parts.size()), kin))
              .domain);
    }
    site.message = recordOf(std::move(parts));
    if (channel.capacity != 0) site.queue = Domain::queue(site.message, channel.capacity);
  }
}

void Layout::addFrame(Family& family) {
  std::vector<Domain> parts{Domain::range(0, std::ssize(analysis.resting[family.proctype])),
                            domainOf(family.numbers.empty() ? numbers[family.proctype] : Range{})};
  const auto addPart = [&](Domain type) {
    parts.push_back(std::move(type));
    return static_cast<uint32_t>(parts.size() - 1);
  };
  for (const uint32_t local : analysis.program.proctypes[family.proctype].locals) {
    if (!analysis.flows.isFixed(local)) homes[local] = addPart(domains[local]);
  }
  for (Site& site : sites) {
    if (analysis.program.declarations[site.variable].proctype == family.proctype && site.queue.isComposite())
      site.storage = addPart(storageOf(site));
  }
  family.frame = recordOf(std::move(parts));
}

const Numbering* Layout::numberingOf(const Flows::Class* values) const {
  const auto found = numberings_.find(values);
  return found != numberings_.end() ? &found->second : nullptr;
}

Range Layout::plainIndices(uint32_t declaration) const {
  const Range plain = numberingOfIndices(declaration)->plain;
  const Flows::Class& values = analysis.flows.ofIndices(declaration);
  const Range inside{std::max<Value>(plain.low, 0),
                     std::min<Value>(plain.high, analysis.program.declarations[declaration].length - 1)};
  Range used;
  for (Value index = inside.low; index <= inside.high; ++index) {
    const bool isNumber = std::ranges::any_of(families, [&](const Family& family) {
      return family.form != Family::Form::Folded && values.proctypes.contains(family.proctype) &&
             (family.numbers.empty() || std::ranges::binary_search(family.numbers, index));
    });
    if (isNumber || values.constants.contains(index)) used = used.joined(Range::of(index));
  }
  return used;
}

Domain Layout::arrayOf(uint32_t declaration, Domain element) const {
  const Numbering* const numbering = numberingOfIndices(declaration);
  if (numbering == nullptr)
    return Domain::array(Domain::range(0, analysis.program.declarations[declaration].length - 1),
                         std::move(element));
  const Range plain = plainIndices(declaration);
  std::vector<Domain> parts{plain.isEmpty() ? domainOf(plain) : Domain::array(domainOf(plain), element)};
  for (const uint32_t family : numbering->families)
    parts.push_back(Domain::array(families[family].instance, element));
  return recordOf(std::move(parts));
}

Domain Layout::storageOf(const Site& site) const {
  const bool isIndexedAsWritten =
      analysis.flows.isFixed(site.declaration) && analysis.program.declarations[site.declaration].length != 0;
  return isIndexedAsWritten ? arrayOf(site.declaration, site.queue)
                            : Domain::array(Domain::range(0, site.count - 1), site.queue);
}

Value Layout::placeOf(uint32_t proctype, uint32_t point) const {
  const std::vector<uint32_t>& resting = analysis.resting[proctype];
  const auto found = std::ranges::lower_bound(resting, point);
  return found != resting.end() && *found == point ? found - resting.begin() + 1 : 0;
}

}  // namespace pidmc::promela
