// Cells keep less than a State: no inactive pids, and of the pids' numbers only what the kept relations can
// tell. So reading invents a state with the same relations, and writing that one gives the same key again.
#include "machine/cell_states.hpp"

#include <algorithm>
#include <utility>

#include <numeric>
#include "model/garbage.hpp"
#include "pid/bits.hpp"

namespace pidmc::machine {
namespace {

using Sort = Domain::Kind;

/// Writes rows of equal width in ascending order, after their number.
void writeSorted(const CellMap& map, std::vector<std::vector<Value>>& rows, Value* cells) {
  if (rows.size() > map.room.rows) throw NeedsRoom{false};
  std::ranges::sort(rows);
  *cells++ = static_cast<Value>(rows.size());
  for (const std::vector<Value>& row : rows) cells = std::ranges::copy(row, cells).out;
}

class CellWriter {
 public:
  CellWriter(const CellMap& map, const State& state)
      : nodes(state.pids.size()), map_(map), state_(state), pool_(*state.pool) {}

  void write(const Domain& type, Value value, Value* cells) {
    if (!type.isComposite()) {
      isBare = isBare && (!CellMap::isNode(type) || value == kNull);
      *cells = type.isPid() && value != kNull ? nodes[static_cast<size_t>(value)] : map_.cellOf(type, value);
      return;
    }
    if (type.optional) {
      if (value == kNull) return void(std::fill_n(cells, map_.sizeOf(type), 0));
      *cells++ = 1;
    }
    if (type.isMap()) return writeMap(type, value, cells);
    if (type.kind == Sort::Set) return writeSet(type, value, cells);
    if (type.kind == Sort::Queue) *cells++ = static_cast<Value>(pool_.size(value));
    isBare = isBare && (type.kind != Sort::Queue || value == ValuePool::kEmptyList);
    pool_.forEachPart(type, value, [&](const Domain& part, Value inner) {
      write(part, inner, cells);
      cells += map_.sizeOf(part);
    });
  }

  /// Nodes keep the order of the pids, so each comes after its ancestors. Siblings whose parent has no node
  /// share a family number past all nodes, which no parent can be taken for.
  void writePids(Value* cells) {
    const std::vector<PidNode>& pids = state_.pids;
    std::vector<bool> kept = reachablePids(state_);
    for (size_t pid = pids.size(); pid-- > 1 && keepsInactiveAncestors(map_.reduction);) {
      if (kept[pid]) kept[pids[pid].parent] = true;
    }
    Value last = map_.firstPid - 1;
    std::vector<Value> above(pids.size()), families(pids.size());
    for (size_t pid = 1; map_.hasPids && pid < pids.size(); ++pid) {
      const size_t parent = pids[pid].parent;
      above[pid] = nodes[parent] != 0 ? nodes[parent] : above[parent];
      if (!kept[pid]) continue;
      if (++last >= map_.room.nodes) throw NeedsRoom{true};
      nodes[pid] = last;
      Value* const header = cells + map_.header(last, CellMap::kLive);
      header[CellMap::kLive] = pids[pid].live;
      header[CellMap::kPoint] = uint32_t{pids[pid].point + 1};
      if (!map_.keepsDescent()) continue;
      if (families[parent] == 0)
        families[parent] = nodes[parent] != 0 ? nodes[parent] : map_.room.nodes + last;
      header[CellMap::kAbove] = above[pid];
      header[CellMap::kIsChild] = nodes[parent] != 0 || parent == 0;
      header[CellMap::kFamily] = families[parent];
      header[CellMap::kNumber] = static_cast<Value>(pids[pid].number);
      header[CellMap::kSpawned] = static_cast<Value>(pids[pid].spawned);
    }
    cells[CellMap::kLastNode] = last;
  }

  /// Returns false if two tokens want one slot.
  bool writePlace(size_t index, Value* cells) {
    const CellMap::Place& place = map_.places[index];
    const std::vector<Domain>& columns = map_.net.places[index].columns;
    const Bag& bag = state_.places[index];
    std::vector<std::vector<Value>> rows;
    for (size_t row = 0; row < bag.size(); ++row) {
      Value* slot = place.isTable ? cells + place.address : rows.emplace_back(place.width).data();
      for (size_t column = 0; column < columns.size(); ++column) {
        Value key = 0;
        if (place.strides[column] != 0) write(columns[column], bag.row(row)[column], &key);
        slot += key * place.strides[column];
      }
      Value& count = slot[place.isTable ? 0 : place.width - 1];
      if (place.isTable && place.hasData && (count != 0 || bag.count(row) != 1)) return false;
      count = bag.count(row);
      for (size_t column = 0; column < columns.size(); ++column) {
        if (place.strides[column] == 0)
          write(columns[column], bag.row(row)[column], slot + place.offsets[column]);
      }
    }
    if (!place.isTable) writeSorted(map_, rows, cells + place.address);
    return true;
  }

  std::vector<Value> nodes;  ///< by pid
  bool isBare = true;        ///< no node and no element was written
  bool setsUsual = false, hasOtherUsual = false;

 private:
  void writeMap(const Domain& type, Value value, Value* cells) {
    const Address width = map_.sizeOf(type.element());
    std::vector<Value> usual(cells, cells + width);
    write(type.element(), pool_.item(value, 0), usual.data());
    for (uint32_t node = 0; setsUsual && node < map_.room.nodes; ++node)
      std::ranges::copy(usual, cells + node * width);
    hasOtherUsual = hasOtherUsual || !std::equal(usual.begin(), usual.end(), cells);
    isBare = isBare && pool_.size(value) == 1;
    for (size_t at = 1; at < pool_.size(value); at += 2)
      write(type.element(), pool_.item(value, at + 1),
            cells + nodes[static_cast<size_t>(pool_.item(value, at))] * width);
  }

  void writeSet(const Domain& type, Value value, Value* cells) {
    isBare = isBare && value == ValuePool::kEmptyList;
    std::vector<std::vector<Value>> rows;
    for (const Value element : pool_.items(value))
      write(type.element(), element, rows.emplace_back(map_.sizeOf(type.element())).data());
    if (map_.maskBits(type) == 0) return writeSorted(map_, rows, cells);
    for (const std::vector<Value>& bit : rows)
      cells[bit[0] / 64] |= static_cast<Value>(uint64_t{1} << bit[0] % 64);
  }

  const CellMap& map_;
  const State& state_;
  const ValuePool& pool_;
};

class CellReader {
 public:
  CellReader(const CellMap& map, const Value* cells, State& state)
      : map_(map),
        cells_(cells),
        state_(state),
        last_(cells[CellMap::kLastNode]),
        values_(map, *state.pool),
        pids_(values_.pids) {
    pids_.assign(last_ + 1, 0);
  }

  std::vector<Value> run() {
    readPids();
    const Net& net = map_.net;
    for (size_t index = 0; index < net.variables.size(); ++index)
      state_.cells.push_back(read(net.variables[index].domain, cells_ + map_.variables[index]));
    for (Value node = map_.firstPid; node <= last_; ++node) {
      if (header(node, CellMap::kPoint) != 0)
        readFrame(node, static_cast<uint32_t>(header(node, CellMap::kPoint) - 1));
    }
    for (size_t index = 0; index < net.places.size(); ++index) {
      const CellMap::Place& place = map_.places[index];
      std::vector<Value> token(place.strides.size());
      if (place.isTable) readSlots(index, 0, place.address, token);
      for (Value row = 0; !place.isTable && row < cells_[place.address]; ++row) {
        const Value* const cells = cells_ + place.address + 1 + row * place.width;
        addToken(index, cells, cells[place.width - 1], token);
      }
    }
    return std::move(pids_);
  }

 private:
  Value header(Value node, CellMap::Header cell) const {
    return cell < CellMap::kAbove || map_.keepsDescent() ? cells_[map_.header(node, cell)] : 0;
  }

  /// Invents the smallest numbers that keep runs apart, and an ended parent for each run that needs one.
  void readPids() {
    if (!map_.hasPids) return void(state_.addPid(0, 1, true));
    std::vector<std::vector<Value>> below(last_ + 1);
    for (Value node = map_.firstPid; node <= last_; ++node)
      below[header(node, CellMap::kAbove)].push_back(node);
    const SiblingOrder siblings(map_.reduction, map_.relations);
    const bool loneTop = below[0].size() == 1;
    if (loneTop) pids_[below[0][0]] = state_.addPid(0, 1, header(below[0][0], CellMap::kLive) != 0);
    if (!loneTop) pids_[0] = state_.addPid(0, 1, false);
    for (std::vector<Value> due{loneTop ? below[0][0] : 0}; !due.empty();) {
      const Value parent = due.back();
      due.pop_back();
      std::vector<Value>& row = below[parent];
      std::ranges::stable_sort(row, {}, [&](Value node) {
        return header(node, CellMap::kFamily) == parent ? ~uint64_t{0} : header(node, CellMap::kFamily);
      });
      addRuns(parent, row, siblings);
      due.insert(due.end(), row.rbegin(), row.rend());
    }
  }

  /// `row` is the nodes under `parent`, by family; the run of its next-pid comes last. A run goes under an
  /// invented parent if it is one of orphans, or if a gap in the numbers would not keep it from the run
  /// before.
  void addRuns(Value parent, const std::vector<Value>& row, SiblingOrder siblings) {
    const auto anchor = static_cast<uint32_t>(pids_[parent]);
    const bool knowsParents = parent != 0 && map_.relations.has(Relations::kParent);
    uint32_t holder = anchor;
    uint64_t shift = 0;
    bool tied = false;
    for (size_t index = 0; index < row.size(); ++index) {
      const Value node = row[index];
      if (index == 0 || !siblings.formsRuns() ||
          header(node, CellMap::kFamily) != header(row[index - 1], CellMap::kFamily)) {
        tied = parent != 0 && siblings.formsRuns() && header(node, CellMap::kFamily) == parent;
        const bool distant =
            !tied && (knowsParents ? header(node, CellMap::kIsChild) == 0 : siblings.spansGaps());
        holder = distant ? state_.addChild(anchor, false) : anchor;
        shift = state_.pids[holder].spawned + (state_.pids[holder].spawned != 0 && siblings.formsRuns());
      }
      const uint64_t number =
          siblings.formsRuns() ? static_cast<uint64_t>(header(node, CellMap::kNumber)) : 1;
      pids_[node] = state_.addPid(holder, shift + number, header(node, CellMap::kLive) != 0);
    }
    uint64_t& spawned = state_.pids[anchor].spawned;
    if (parent != 0 && (tied || (siblings.keepsNumbers() && state_.pids[anchor].live))) {
      spawned = shift + static_cast<uint64_t>(header(parent, CellMap::kSpawned));
    } else if (siblings.formsRuns() && spawned != 0) {
      ++spawned;
    }
  }

  void readFrame(Value node, uint32_t index) {
    state_.addFrame(pids_[node], index);
    const std::vector<Address>& locals = map_.locals[map_.net.points[index].process];
    forEachKeptLocal(map_.net, state_.pids[pids_[node]],
                     [&](uint32_t local, const Domain& type, size_t cell) {
                       state_.cells[cell] = read(type, cells_ + locals[local] + node * map_.blockSize);
                     });
  }

  void readSlots(size_t index, size_t column, Address slot, std::vector<Value>& token) {
    const CellMap::Place& place = map_.places[index];
    if (column == token.size()) return addToken(index, cells_ + slot, cells_[slot], token);
    if (place.strides[column] == 0) return readSlots(index, column + 1, slot, token);
    const Domain& type = map_.net.places[index].columns[column];
    for (Value key = map_.bounds(type).first; key <= (type.isPid() ? last_ : map_.bounds(type).second);
         ++key) {
      token[column] = read(type, &key);
      readSlots(index, column + 1, slot + static_cast<Address>(key) * place.strides[column], token);
    }
  }

  void addToken(size_t index, const Value* cells, Value count, std::vector<Value>& token) {
    if (count < 0) throw KeyError("a multiplicity in the key is negative");
    const CellMap::Place& place = map_.places[index];
    for (size_t column = 0; count != 0 && column < token.size(); ++column) {
      if (place.strides[column] == 0)
        token[column] = read(map_.net.places[index].columns[column], cells + place.offsets[column]);
    }
    state_.places[index].add(token.data(), count);
  }

  Value read(const Domain& type, const Value* cells) { return values_.read(type, cells); }

  const CellMap& map_;
  const Value* cells_;
  State& state_;
  const Value last_;
  ValueReader values_;
  std::vector<Value>& pids_;
};

}  // namespace

ValueReader::ValueReader(const CellMap& map, ValuePool& pool) : pids(map.room.nodes), map_(map), pool_(pool) {
  std::iota(pids.begin(), pids.end(), -map.firstPid);
}

Value ValueReader::readScalar(const Domain& type, Value cell) const {
  const bool isNull = CellMap::isNode(type) ? cell == 0 : cell == kNull;
  if (isNull && type.optional) return kNull;
  const auto [low, high] = map_.bounds(type);
  if (cell < low || cell > (type.isPid() ? std::ssize(pids) - 1 : high))
    throw KeyError("a value in the key is outside its domain");
  if (type.isPid()) return pids[cell];
  return CellMap::isNode(type) ? cell - low : cell;
}

Value ValueReader::read(const Domain& type, const Value* cells) {
  if (!type.isComposite()) return readScalar(type, *cells);
  if (type.optional && *cells++ == 0) return kNull;
  ValuePool::List parts;
  if (type.kind == Sort::Record) {
    for (const Domain& field : type.shape->parts)
      parts.push_back(read(field, std::exchange(cells, cells + map_.sizeOf(field))));
    return pool_.list(parts);
  }
  const Domain& element = type.element();
  const Address width = map_.sizeOf(element);
  if (type.isMap()) {
    std::vector<std::pair<Value, Value>> entries;
    for (Value node = map_.firstPid; node < std::ssize(pids); ++node)
      entries.emplace_back(pids[node], read(element, cells + node * width));
    return pool_.map(read(element, cells), std::move(entries));
  }
  const uint32_t bits = type.kind == Sort::Set ? map_.maskBits(type) : 0;
  for (Value bit = 0; bit < bits; ++bit) {
    if ((cells[bit / 64] >> bit % 64 & 1) != 0) parts.push_back(readScalar(element, bit));
  }
  auto size = static_cast<Value>(type.shape->length);
  if (type.kind != Sort::Array) size = bits != 0 ? 0 : *cells++;
  for (Value index = 0; index < size; ++index) parts.push_back(read(element, cells + index * width));
  if (type.kind == Sort::Set) return pool_.set(element, std::move(parts));
  return type.kind == Sort::Array ? pool_.array(parts) : pool_.list(parts);
}

std::optional<Obstacle> writeCells(const CellMap& map, const State& state, Value* cells,
                                   std::vector<Value>& nodes) {
  const Net& net = map.net;
  CellWriter writer(map, state);
  writer.writePids(cells);
  nodes = writer.nodes;
  const std::string otherUsual = "a whole '[pid]' array has got other entries than it started with";
  for (size_t index = 0; index < net.variables.size(); ++index) {
    writer.write(net.variables[index].domain, state.cells[index], cells + map.variables[index]);
    if (writer.hasOtherUsual) return Obstacle(net.variables[index].at, otherUsual);
  }
  for (size_t pid = 1; pid < state.pids.size(); ++pid) {
    const PidNode& thread = state.pids[pid];
    if (thread.point == kNoIndex) continue;
    const uint32_t process = net.points[thread.point].process;
    forEachKeptLocal(net, thread, [&](uint32_t local, const Domain& type, size_t cell) {
      writer.write(type, state.cells[cell], cells + map.locals[process][local] + nodes[pid] * map.blockSize);
    });
    if (writer.hasOtherUsual) return Obstacle(net.processes[process].at, otherUsual);
  }
  for (size_t index = 0; index < net.places.size(); ++index) {
    if (!writer.writePlace(index, cells)) return crowdedPlace(net, index);
  }
  return std::nullopt;
}

Obstacle crowdedPlace(const Net& net, size_t place) {
  return {net.places[place].at,
          "place '" + net.places[place].name +
              "' holds more tokens than in any state of the sample that its layout was chosen by"};
}

std::vector<Value> readCells(const CellMap& map, const Value* cells, State& state) {
  state.clear();
  return CellReader(map, cells, state).run();
}

bool writeUsualEntry(const CellMap& map, const State& state, const Domain& type, Value value, Value* cells) {
  CellWriter writer(map, state);
  writer.setsUsual = true;
  try {
    writer.write(type, value, cells);
  } catch (const NeedsRoom&) {
    return false;
  }
  return writer.isBare;
}

}  // namespace pidmc::machine
