#include "formats/promela/viewer.hpp"

#include <fmt/format.h>

namespace pidmc::promela {

/// Reads one state's values back through the layout.
class Viewer::Reader {
 public:
  Reader(const Viewer& viewer, const State& state)
      : viewer_(viewer),
        layout_(viewer.layout),
        program_(viewer.analysis.program),
        state_(state),
        pool_(*state.pool) {}

  StateView view() const {
    StateView view;
    addVariables(
        program_.globals,
        [&](uint32_t home) { return std::pair(&state_.net->variables[home].domain, state_.cells[home]); },
        view.variables);
    if (layout_.last != kNoIndex)
      view.variables.push_back({"_last", Datum::Kind::Number, state_.cells[layout_.last]});
    if (layout_.tracePlace != kNoIndex)
      view.variables.push_back(
          {program_.trace->name, Datum::Kind::Name, 0, traceText(state_.cells[layout_.tracePlace])});
    if (layout_.accepted != kNoIndex)
      view.variables.push_back({"_accepted", Datum::Kind::Number, state_.cells[layout_.accepted]});
    for (const Family& family : layout_.families) {
      const Value frames = state_.cells[family.variable];
      if (family.form == Family::Form::Single) {
        addProcess(family, 0, frames, view);
        continue;
      }
      size_t instance = 0;
      pool_.forEachPart(
          state_.net->variables[family.variable].domain, frames,
          [&](const Domain& /*type*/, Value frame) { addProcess(family, instance++, frame, view); });
    }
    std::ranges::sort(view.processes, {}, &ProcessView::number);
    return view;
  }

 private:
  using Stored = std::pair<const Domain*, Value>;

  std::string traceText(Value place) const {
    const std::vector<Node>& nodes = program_.trace->nodes;
    if (place >= std::ssize(nodes)) return "violated";
    const Position at = nodes[static_cast<size_t>(place)].at;
    return fmt::format("line {}", locate(state_.net->sources[at.source], at.offset).line);
  }

  void addProcess(const Family& family, size_t instance, Value frame, StateView& view) const {
    const Value place = pool_.item(frame, Family::kPlace);
    if (place == 0) return;
    const Proctype& proctype = program_.proctypes[family.proctype];
    const uint32_t point = viewer_.analysis.resting[family.proctype].at(static_cast<size_t>(place - 1));
    const Node& node = proctype.nodes[point];
    // A statement says more than the brace before it.
    const std::vector<Control::Option>& options = viewer_.analysis.controls[family.proctype].points.at(point);
    const uint32_t shown = options.size() == 1 ? options[0].node : point;
    ProcessView process{
        proctype.name, family.numbers.empty() ? pool_.item(frame, Family::kNumber) : family.numbers[instance],
        viewer_.steps.statements[family.proctype][shown], node.labels,
        node.kind == Node::Kind::End || node.hasLabel("end")};
    std::vector<uint32_t> live = proctype.locals;
    std::erase_if(live, [&](uint32_t local) {
      return !viewer_.analysis.flows.holdsChannels(program_.declarations[local]) &&
             viewer_.analysis.isDeadAt(local, point);
    });
    addVariables(
        live,
        [&](uint32_t home) { return Stored(&family.frame.shape->parts[home], pool_.item(frame, home)); },
        process.locals);
    view.processes.push_back(std::move(process));
  }

  void addVariables(const std::vector<uint32_t>& variables, FunctionRef<Stored(uint32_t)> storedAt,
                    std::vector<Datum>& into) const {
    for (const uint32_t index : variables) {
      if (layout_.homes[index] != kNoIndex)
        into.push_back(variable(index, storedAt(layout_.homes[index]).second));
      for (const Site& site : layout_.sites) {
        if (site.variable != index || site.storage == kNoIndex) continue;
        Datum queues = elements(site.declaration, storedAt(site.storage),
                                [&](Value queue) { return messages(site, queue); });
        const Declaration& declared = program_.declarations[site.declaration];
        if (site.count == 1 && declared.length == 0) queues = Datum(queues.parts[0]);
        queues.name = layout_.homes[index] == kNoIndex ? declared.name
                                                       : "messages of " + program_.declarations[index].name +
                                                             (declared.isField ? "." + declared.name : "");
        into.push_back(std::move(queues));
      }
    }
  }

  Datum messages(const Site& site, Value queue) const {
    const std::vector<Type>& types = program_.declarations[site.declaration].channel->fields;
    Datum all{{}, Datum::Kind::Queue};
    for (const Value message : pool_.items(queue)) {
      Datum fields{{}, Datum::Kind::Queue};
      for (size_t field = 0; field < types.size(); ++field)
        fields.parts.push_back(scalar(types[field], site.fields[field], pool_.item(message, field)));
      all.parts.push_back(types.size() == 1 ? fields.parts[0] : fields);
    }
    return all;
  }

  Datum variable(uint32_t index, Value value) const {
    const Declaration& declared = program_.declarations[index];
    const auto element = [&](Value one) {
      if (declared.type.kind != Type::Kind::Structure)
        return scalar(declared.type, layout_.slots[index], one);
      Datum record{{}, Datum::Kind::Record};
      for (const uint32_t field : program_.structures[declared.type.index].fields)
        record.parts.push_back(variable(field, pool_.item(one, layout_.homes[field])));
      return record;
    };
    Datum datum =
        declared.length != 0 ? elements(index, {&layout_.domains[index], value}, element) : element(value);
    datum.name = declared.name;
    return datum;
  }

  /// An element that no number of the model can reach is not kept.
  Datum elements(uint32_t declaration, Stored array, FunctionRef<Datum(Value)> element) const {
    Datum all{{}, Datum::Kind::Array};
    const auto addAll = [&](const Domain& type, Value entries, const std::vector<Value>* numbers) {
      size_t nth = 0;
      pool_.forEachPart(type, entries, [&](const Domain& /*type*/, Value entry) {
        const auto index = static_cast<size_t>(
            numbers != nullptr ? (*numbers)[nth] : type.index().low + static_cast<Value>(nth));
        all.parts.resize(std::max(all.parts.size(), index + 1), {{}, Datum::Kind::Name, 0, "_"});
        all.parts[index] = element(entry);
        ++nth;
      });
    };
    const auto& [type, value] = array;
    if (type->kind == Domain::Kind::Array) addAll(*type, value, nullptr);
    for (size_t part = 0; type->kind == Domain::Kind::Record && part < type->shape->parts.size(); ++part)
      addAll(type->shape->parts[part], pool_.item(value, part),
             part == 0
                 ? nullptr
                 : &layout_.families[layout_.numberingOfIndices(declaration)->families[part - 1]].numbers);
    return all;
  }

  Datum scalar(const Type& type, const Slot& slot, Value value) const {
    Value number = slot.numbering != nullptr ? pool_.item(value, 0) : value;
    for (size_t index = 0; slot.numbering != nullptr && index < slot.numbering->families.size(); ++index) {
      if (const Value instance = pool_.item(value, index + 1); instance != kNull)
        number = layout_.families[slot.numbering->families[index]].numbers[static_cast<size_t>(instance)];
    }
    std::string name = type.kind == Type::Kind::Mtype  ? viewer_.mtypeName(type.index, number)
                       : type.kind == Type::Kind::Chan ? channelName(number)
                                                       : "";
    return {{}, name.empty() ? Datum::Kind::Number : Datum::Kind::Name, number, std::move(name)};
  }

  std::string channelName(Value number) const {
    const auto site = std::ranges::find_if(layout_.sites, [&](const Site& one) {
      return Range{one.first, one.last}.has(number);
    });
    if (site == layout_.sites.end()) return {};
    const Declaration& declared = program_.declarations[site->declaration];
    const uint32_t proctype = program_.declarations[site->variable].proctype;
    const Value nth = number - site->first;
    return (proctype != kNoIndex
                ? fmt::format("{}#{}:", program_.proctypes[proctype].name, nth / site->count + 1)
                : "") +
           declared.name + (site->count > 1 ? fmt::format("[{}]", nth % site->count) : "");
  }

  const Viewer& viewer_;
  const Layout& layout_;
  const Program& program_;
  const State& state_;
  const ValuePool& pool_;
};

Viewer::Viewer(Program program, Simplification simplification, Net& net)
    : analysis(std::move(program), simplification != Simplification::None, net),
      folding(simplification == Simplification::Folding ? Folding(analysis, net.reading.layout) : Folding()),
      layout(analysis, folding, net) {}

StateView Viewer::viewOf(const State& state) const { return Reader(*this, state).view(); }

std::string Viewer::mtypeName(uint32_t mtype, Value value) const {
  const std::vector<std::string>& members = analysis.program.mtypes[mtype].members;
  return value >= 1 && value <= std::ssize(members) ? members[static_cast<size_t>(value - 1)] : "";
}

Action Viewer::actionOf(const Instruction& note, std::span<const std::optional<Value>> values) const {
  const auto [proctype, node] = steps.notes[note.index];
  const Proctype& declared = analysis.program.proctypes[proctype];
  Action action{declared.name, values[0].value(), note.statement};
  if (declared.nodes[node].kind == Node::Kind::Print)
    action.printed = printed(declared.nodes[node], values.subspan(1));
  action.fails = declared.nodes[node].kind == Node::Kind::Assert && values[1] == 0;
  return action;
}

/// The format is the user's text, so it is never handed to a library.
std::string Viewer::printed(const Node& print, std::span<const std::optional<Value>> values) const {
  const std::string& format = print.format;
  std::string text;
  for (size_t at = 0, used = 0; at < format.size(); ++at) {
    const size_t letter = format[at] == '%' ? format.find_first_not_of("-+ #0123456789.l", at + 1) : at + 1;
    if (letter >= format.size() || (format[at] != '%' && format[at] != '\\')) {
      text += format[at];
      continue;
    }
    const bool isEscape = format[std::exchange(at, letter)] == '\\';
    const char kind = format[letter];
    if (isEscape || kind == '%' || used == values.size()) {
      text += !isEscape ? kind : kind == 'n' ? '\n' : kind == 't' ? '\t' : kind;
      continue;
    }
    const Term& shown = print.terms[used];
    const std::optional<Value> value = values[used++];
    const Type type = shown.isReference() ? analysis.program.declarations[shown.declaration()].type : Type{};
    const std::string name = !value ? "?"
                             : kind == 'e'
                                 ? mtypeName(type.kind == Type::Kind::Mtype ? type.index : 0, *value)
                             : kind == 'c' && (*value == '\n' || (*value >= ' ' && *value <= '~'))
                                 ? std::string(1, static_cast<char>(*value))
                                 : "";
    const auto bits = static_cast<uint32_t>(value.value_or(0));
    text += !name.empty() ? name
            : kind == 'x' ? fmt::format("{:x}", bits)
            : kind == 'o' ? fmt::format("{:o}", bits)
                          : std::to_string(kind == 'u' ? bits : *value);
  }
  return text;
}

std::string Viewer::layoutText() const {
  std::string text = fmt::format("{} {}", layout.last, fmt::join(analysis.scratch, ","));
  for (const Family& family : layout.families)
    text += fmt::format(";{}:{}", family.proctype, fmt::join(family.numbers, ","));
  for (const Slot& slot : layout.slots)
    text += fmt::format(";{}", slot.numbering != nullptr ? fmt::format("{}..{}", slot.numbering->plain.low,
                                                                       slot.numbering->plain.high)
                                                         : "");
  for (uint32_t index = 0; index < layout.slots.size(); ++index) {
    if (layout.numberingOfIndices(index) != nullptr)
      text +=
          fmt::format(";{}[{}..{}]", index, layout.plainIndices(index).low, layout.plainIndices(index).high);
  }
  for (size_t proctype = 0; proctype < analysis.resting.size(); ++proctype) {
    for (const uint32_t point : analysis.resting[proctype])
      text += fmt::format(";{}={}", point,
                          analysis.liveness.empty() ? 0 : analysis.liveness[proctype].at(point).count());
  }
  return text;
}

}  // namespace pidmc::promela
