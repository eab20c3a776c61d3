// The CellCoder's tables, and its reading of keys. Decoding is done once for a state and encoding once for
// each edge, so decoding keeps all that can spare the edges work: where each part starts in the key, the
// sorted forest with its codes, and the replicas.
#include "machine/cell_coder.hpp"

#include <algorithm>
#include <utility>

#include "machine/record_code.hpp"

namespace pidmc::machine {

CellCoder::CellCoder(const CellMap& map, const Interrupt& interrupt)
    : map_(map),
      schema_(map),
      fixed_(schema_.fixed, 2),
      labels_(map, schema_, kLongestKey),
      links_(map, schema_),
      descent_(map),
      forest_(map.room.nodes, descent_.tagBits(), descent_.isFlat(), labels_, interrupt),
      firstNode_(schema_.foldsSymmetric ? 1 : static_cast<uint32_t>(map.firstPid)),
      hasNodes_(map.hasPids || firstNode_ < map.firstPid),
      effects_(map.end),
      starts_(schema_.varying.size() + 1),
      nodeAt_(map.room.nodes),
      replicaOf_(map.room.nodes),
      linked_(map.room.nodes),
      replicas_(1),
      relabelledAt_(map.room.nodes),
      rewrittenAt_(schema_.varying.size()),
      rewritten_(schema_.varying.size()) {
  noteEffects();
  labels_.beginReading();
}

void CellCoder::noteRecord(const Field* field, const Field* end, Address shift, Effect effect) {
  for (; field != end; ++field) {
    if (field->kind == Field::Kind::Member) {
      effects_[field->address + effect.node / 64] = {Effect::kMembers,
                                                     static_cast<uint16_t>(effect.node / 64 * 64)};
    } else if (field->kind == Field::Kind::Target) {
      effects_[field->address] = {Effect::kTarget};
    } else {
      Effect& noted = effects_[field->address + shift + effect.node * field->stride];
      noted = {static_cast<uint8_t>(noted.parts | effect.parts), effect.node, effect.index};
    }
    if (field->kind != Field::Kind::Sequence) continue;
    for (Address element = 0; element < static_cast<Address>(field->limit); ++element)
      noteRecord(field + 1, field + 1 + field->inner, shift + element * field->step, effect);
    field += field->inner;
  }
}

void CellCoder::noteRelation(const Relation& relation, size_t depth, Address shift) {
  if (depth < relation.indices.size()) {
    const Relation::Index& index = relation.indices[depth];
    for (Value node = index.first; node <= (index.last != 0 ? index.last : map_.room.nodes - 1); ++node)
      noteRelation(relation, depth + 1, shift + static_cast<Address>(node) * index.stride);
    return;
  }
  const Address cells = relation.kind == Relation::Kind::Rows
                            ? 1 + static_cast<Address>(map_.room.rows) * relation.step
                            : std::max(1, relation.step);
  for (Address cell = 0; cell < cells; ++cell)
    effects_[relation.address + shift + cell].parts |= Effect::kLinks;
  for (const Field& field : relation.fields) effects_[field.address + shift].parts |= Effect::kLinks;
}

/// Inverts the schema, so that the trail of a step says which parts of the key it has touched. An effect too
/// many costs time; one too few would leave a stale part in the key.
void CellCoder::noteEffects() {
  const auto note = [&](const Record& record, Effect effect) {
    noteRecord(record.fields.data(), record.fields.data() + record.fields.size(), 0, effect);
  };
  for (uint32_t index = 0; index < schema_.fixed.fields.size(); ++index)
    effects_[schema_.fixed.fields[index].address] = {Effect::kFixed, 0, index};
  for (Address cell = CellMap::kLastNode + 1; cell < map_.globalEnd; ++cell) {
    if (effects_[cell].parts == Effect::kFixed) continue;
    if (unfixed_.empty() || unfixed_.back().second != cell) unfixed_.emplace_back(cell, cell);
    ++unfixed_.back().second;
  }
  for (uint32_t index = 0; index < schema_.varying.size(); ++index)
    note(schema_.varying[index], {Effect::kVarying, 0, index});
  const bool localsHaveLinks = std::ranges::any_of(
      schema_.relations, [](const Relation& relation) { return !relation.atPoint.empty(); });
  for (uint32_t node = firstNode_; node < (map_.hasPids ? map_.room.nodes : map_.firstPid); ++node) {
    note(schema_.kinds[labels_.kindOf(node)], {Effect::kLabel, static_cast<uint16_t>(node)});
    for (Address cell = 0; node >= map_.firstPid && cell < map_.blockSize; ++cell) {
      const bool isDescent = map_.keepsDescent() && cell >= CellMap::kAbove && cell < CellMap::kHeaderCells;
      Effect& effect = effects_[map_.header(node, CellMap::kLive) + cell];
      if (cell == CellMap::kLive || isDescent) effect.parts |= Effect::kFamily;
      if (cell == CellMap::kPoint && localsHaveLinks) effect.parts |= Effect::kLinks;
      // Which locals are in a label depends on the point, so any may be.
      if (isDescent ? descent_.keepsNumbers() : cell <= CellMap::kPoint || !map_.net.processes.empty())
        effect.parts |= Effect::kLabel;
      effect.node = static_cast<uint16_t>(node);
    }
  }
  for (const Relation& relation : schema_.relations) noteRelation(relation, 0, 0);
}

void CellCoder::clear(Value* cells) {
  std::copy_n(map_.blank.data(), map_.globalEnd, cells);
  clearNodes(cells);
  fixed_.forget();
  labels_.setLastNode(map_.room.nodes - 1);
}

inline void CellCoder::clearNodes(Value* cells) {
  const auto first = static_cast<Address>(map_.firstPid), end = static_cast<Address>(labels_.lastNode() + 1);
  for (const auto& [address, width] : map_.stretches) {
    if (first < end)
      std::copy_n(&map_.blank[address + first * width], (end - first) * width,
                  cells + address + first * width);
  }
}

/// The cells of the fixed fields are not cleared, since FixedCode sets only those that differ from the last
/// key.
void CellCoder::decode(KeyView key, Value* cells) {
  for (const auto& [begin, end] : unfixed_) {
    // For one cell, a call of memset would cost more than the store.
    if (end - begin == 1) {
      cells[begin] = 0;
    } else {
      std::fill(cells + begin, cells + end, 0);
    }
  }
  if (map_.hasPids) clearNodes(cells);
  cells_ = cells;
  earlier_.clear();
  renaming_ = nullptr;
  if (source_.size() < key.size() + 2) source_.resize(key.size() + 2);
  uint64_t* const source = source_.data();
  size_t words = 1;
  for (size_t word = 0; word < key.size(); ++word) words = (source[word] = key[word]) != 0 ? word + 1 : words;
  if (words > kLongestKey) throw KeyError("the key is too long");
  source[key.size()] = source[key.size() + 1] = 0;
  sourceWords_ = words;
  WordReader in({source, key.size()});
  in.position = 2;
  tokens_ = {};
  fixed_.read(in, cells, tokens_);
  WordReader rest = in;
  RecordReader globals(cells, 0, tokens_);
  for (size_t index = 0; index < schema_.varying.size(); ++index) {
    starts_[index] = rest.position;
    globals.read(rest, schema_.varying[index]);
  }
  starts_.back() = in.position = rest.position;
  if (hasNodes_) readNodes(in);
  sourceEnd_ = in.position;
  cells[CellMap::kLastNode] = labels_.lastNode();
  // The zeros at the end of a key may have been left off.
  if (const size_t needed = sourceEnd_ / 64 + 2; needed > key.size() + 2) {
    source_.resize(std::max(source_.size(), needed));
    std::fill(source_.begin() + static_cast<ptrdiff_t>(key.size()),
              source_.begin() + static_cast<ptrdiff_t>(needed), 0);
  }
}

void CellCoder::readNodes(WordReader& in) {
  labels_.beginReading();
  runs_.clear();
  positions_ = 0;
  hasUnheld_ = false;
  forest_.nodes[0] = {};
  readChildren(in, 0);
  const uint32_t last = labels_.lastNode();
  if (positions_ != last + 1 - firstNode_) throw KeyError("the key lacks a symmetric value");
  forest_.save(last);
  if (links_.isUsed()) {
    std::fill_n(linked_.begin(), last + 1, 0);
    links_.read(in, std::span(nodeAt_).first(positions_ + 1), cells_, tokens_, linked_.data());
  }
  if (hasReplicas() || !runs_.empty()) findReplicas();
}

/// A run of equal subtrees stands once in the key, so its bits are read again for each copy. The key is
/// canonical, so children come in their order, and a short subtree's bits are its code: nothing is sorted.
[[gnu::flatten, gnu::noinline]] void CellCoder::readChildren(WordReader& source, uint32_t above) {
  WordReader in = source;
  TokenCounts tokens;
  const unsigned tagBits = descent_.tagBits();
  const bool isFlat = descent_.isFlat();
  for (uint16_t* slot = &forest_.nodes[above].first; in.field(1) != 0;) {
    const uint64_t copies = in.gamma();
    const size_t start = in.position, run = runs_.size();
    const uint32_t first = positions_ + 1;
    if (copies > 1) runs_.emplace_back();
    for (uint64_t copy = 0; copy < copies; ++copy) {
      in.position = start;
      const auto tag = static_cast<uint8_t>(in.field(tagBits));
      Label label;
      const uint32_t index = labels_.read(in, cells_, tokens, label);
      const bool hasChildren = !isFlat && in.wordAt(in.position) >> 63 != 0;
      if (index < map_.firstPid && (above != 0 || hasChildren))
        throw KeyError("a symmetric value in the key is related to another");
      Forest::Node& node = forest_.nodes[index] = {
          .label = label, .above = static_cast<uint16_t>(above), .tag = tag, .kept = true};
      *slot = static_cast<uint16_t>(nodeAt_[++positions_] = index);
      slot = &node.next;
      hasUnheld_ |= label.isHeld == 0;
      if (!isFlat && index >= map_.firstPid) descent_.place(cells_, index, above, tag);
      if (hasChildren) {
        WordReader below = in;
        readChildren(below, index);
        in.position = below.position;
      } else {
        in.position += !isFlat;
      }
      if (const size_t length = in.position - start; length - 1 < 64) {
        node.code = in.wordAt(start) & ~uint64_t{0} << (64 - length);
        node.length = static_cast<uint8_t>(length);
      } else {
        forest_.close(node);
      }
    }
    if (copies > 1)
      runs_[run] = {nodeAt_[first],
                    static_cast<uint32_t>(positions_ + 1 - first) / static_cast<uint32_t>(copies),
                    static_cast<uint32_t>(copies)};
  }
  source.position = in.position;
  tokens_.add(tokens);
}

/// The copies of a run are replicas as far as they stand side by side and no link names a node in them. Runs
/// are listed in preorder, so an outer replica is known before those inside it.
void CellCoder::findReplicas() {
  std::fill_n(replicaOf_.begin(), replicasEnd_, 0);
  replicas_.resize(1);
  replicasEnd_ = labels_.lastNode() + 1;
  for (const Run& run : runs_) {
    const auto isFree = [&](uint32_t copy) {
      return !links_.isUsed() || std::count(&linked_[run.begin + copy * run.size],
                                            linked_.data() + run.begin + (copy + 1) * run.size, 1) == 0;
    };
    for (uint32_t first = 0, end = 0; first < run.copies; first = end + 1) {
      for (end = first; end < run.copies && isFree(end);) ++end;
      for (uint32_t copy = first; end - first > 1 && copy < end; ++copy) {
        const uint32_t begin = run.begin + copy * run.size;
        replicas_.push_back({begin, run.size, copy - first, end - first, replicaOf_[begin]});
        std::fill_n(replicaOf_.begin() + begin, run.size, replicas_.size() - 1);
      }
    }
  }
}

}  // namespace pidmc::machine
