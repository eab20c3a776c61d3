// A label is made for each node that a step touches, so the usual case has a short cut. For each kind and
// point, a Form has the shift of every field, and the label is put together in one word. Any other is written
// out by a RecordWriter. Both give the same bits for a label that fits, and whether it fits depends on its
// cells alone, so each label has one code.
#include "machine/label_code.hpp"

#include <algorithm>

#include "machine/record_code.hpp"

namespace pidmc::machine {

LabelCode::LabelCode(const CellMap& map, const KeySchema& schema, size_t longestKey)
    : map_(map),
      schema_(schema),
      longestKey_(longestKey),
      pidKind_(static_cast<uint32_t>(map.net.symmetric.size())),
      kindBits_(schema.foldsSymmetric ? bitsFor(pidKind_ + map.hasPids) : 0),
      pointBits_(bitsFor(map.net.points.size() + 2)),
      numberBits_(std::bit_width(map.plan.labels.size())),
      keepsNumbers_(map.reduction == Reduction::None),
      kindOf_(map.room.nodes, pidKind_),
      usual_(size_t{8} << numberBits_),
      words_(2 * longestKey) {
  for (const Domain& type : map.net.symmetric) {
    std::fill_n(kindOf_.begin() + map.firstOfSymmetric[type.enumeration], type.high + 1, type.enumeration);
    forms_.push_back(formOf(type.enumeration, 1));
  }
  for (uint64_t point = 0; point < map.net.points.size() + 2; ++point)
    forms_.push_back(formOf(pidKind_, point));
  for (uint32_t index = 0; index < map.plan.labels.size(); ++index)
    usual_[slotOf(map.plan.labels[index])] = {map.plan.labels[index], index + 1};
}

LabelCode::Form LabelCode::formOf(uint32_t kind, uint64_t point) const {
  Form form;
  const auto advance = [&](unsigned bits) { return (64 - (form.length += bits)) & 63; };
  form.head = uint64_t{kindBits_ != 0 ? kind : 0} << advance(kindBits_);
  if (kind == pidKind_) form.head |= point << advance(pointBits_);
  for (const Record* record : {&schema_.kinds[kind], &schema_.atPoint[point > 1 ? point - 1 : 0]}) {
    if (record->hasGuesses) form.wideFlags |= uint64_t{1} << advance(1);
    for (const Field& field : record->fields) {
      if (field.kind == Field::Kind::Sequence || form.length + field.width + numberBits_ > 64 ||
          form.all.size() == 255)
        return {};
      const unsigned shift = advance(field.width);
      const Slot slot{field, shift, field.width == 0 ? 0 : ~uint64_t{0} >> (64 - field.width) << shift};
      const bool isNumber = field.kind == Field::Kind::Number;
      if (isNumber && !field.nullable) {
        form.plain.push_back({field.address, field.stride, shift, field.low, field.limit});
      } else {
        form.others.push_back(slot);
      }
      if (field.counts || (!isNumber && field.kind != Field::Kind::Presence)) form.holding |= slot.mask;
      if (isNumber && field.valueAt(0) !=
                          (kind == pidKind_ ? map_.blank[field.address + map_.firstPid * field.stride] : 0)) {
        if (field.width == 0) form.constants.push_back(field);
        form.neverBlank |= slot.mask;
      }
      std::fill_n(form.slotAt.begin() + shift, field.width, form.all.size());
      form.all.push_back(slot);
    }
  }
  form.bits = form.length == 0 ? 0 : ~uint64_t{0} << ((64 - form.length) & 63);
  form.fitsWord = form.length + numberBits_ <= 64 && !(keepsNumbers_ && kind == pidKind_);
  return form;
}

/// The table is at most an eighth full, so the first slot nearly always decides.
[[gnu::always_inline]] inline size_t LabelCode::slotOf(uint64_t word) const {
  size_t slot = (word ^ word >> 31) * 0x9E3779B97F4A7C15ULL >> (61 - numberBits_);
  while (usual_[slot].word != word && usual_[slot].number != 0) slot = (slot + 1) & (usual_.size() - 1);
  return slot;
}

Label LabelCode::labelOf(const Value* cells, uint32_t node) {
  const Value* const header = cells + map_.header(node, CellMap::kLive);
  const bool isPid = node >= map_.firstPid;
  const uint64_t point = isPid ? header[CellMap::kLive] + header[CellMap::kPoint] : 1;
  const Form& shape = forms_[isPid ? pidKind_ + point : kindOf_[node]];
  uint64_t word = shape.head;
  bool fits = shape.fitsWord;
  for (const PlainSlot& slot : shape.plain) {
    const uint64_t offset =
        static_cast<uint64_t>(cells[slot.address + static_cast<Address>(node) * slot.stride]) -
        static_cast<uint64_t>(slot.low);
    fits &= offset <= slot.limit;
    word |= offset << slot.shift;
  }
  for (const auto& [field, shift, mask] : shape.others) {
    const bool isNumber = field.kind == Field::Kind::Number;
    const uint64_t offset =
        isNumber ? field.offsetOf(cells[field.address + static_cast<Address>(node) * field.stride])
                 : field.isSetFor(cells, node);
    fits &= !isNumber || offset <= field.limit;
    word |= offset << shift;
  }
  if (!fits) [[unlikely]]
    return writtenOut(cells, node, point);
  const bool isHeld = point != 0 || (word & shape.holding) != 0;
  const uint64_t number = numberBits_ != 0 ? usual_[slotOf(word)].number : 0;
  if (number != 0) return {number << (64 - numberBits_), numberBits_, 0, isHeld};
  return {word >> numberBits_, numberBits_ + shape.length, 0, isHeld};
}

Label LabelCode::bareLabelOf(const Value* cells, uint32_t node) {
  if (bare_.empty()) bare_ = map_.blank;
  const Address number = map_.header(node, CellMap::kNumber);
  if (keepsNumbers_) bare_[number] = cells[number];
  return labelOf(bare_.data(), node);
}

[[gnu::noinline]] Label LabelCode::writtenOut(const Value* cells, uint32_t node, uint64_t point) {
  if (used_ + longestKey_ >= words_.size()) words_.resize(2 * words_.size());
  uint64_t* const words = &words_[used_];
  WordWriter out(words, words + longestKey_);
  RecordWriter writer(cells, node);
  const bool isPid = node >= map_.firstPid;
  out.aligned(0, numberBits_);
  out.field(kindBits_ != 0 ? kindOf_[node] : 0, kindBits_);
  if (isPid) out.field(point, pointBits_);
  writer.write(out, schema_.kinds[kindOf_[node]]);
  if (point > 1) writer.write(out, schema_.atPoint[point - 1]);
  if (isPid && keepsNumbers_) {
    out.gamma(static_cast<uint64_t>(cells[map_.header(node, CellMap::kNumber)]));
    if (point != 0) out.gamma(static_cast<uint64_t>(cells[map_.header(node, CellMap::kSpawned)]) + 1);
  }
  const auto length = static_cast<uint32_t>(out.bits());
  const size_t size = out.finish();
  Label label{words[0], length, 0, point != 0 || writer.holdsNode()};
  return label.isLong() ? keptAsLong(label, size) : label;
}

/// Its words are the next that are not in use.
Label LabelCode::keptAsLong(Label label, size_t size) {
  for (size_t word = 1; word < size; ++word) label.key = stirred(label.key) ^ words_[used_ + word];
  label.start = static_cast<uint32_t>(used_);
  used_ += size;
  return label;
}

void LabelCode::beginReading() {
  used_ = 0;
  lastNode_ = static_cast<uint32_t>(map_.firstPid - 1);
  nextOfKind_.assign(map_.firstOfSymmetric.begin(), map_.firstOfSymmetric.end());
}

[[gnu::always_inline]] inline uint32_t LabelCode::nextNode(uint64_t kind) {
  if (kind == pidKind_ && map_.hasPids)
    return lastNode_ + 1 < map_.room.nodes ? ++lastNode_ : throw NeedsRoom{true};
  if (kind >= pidKind_ || nextOfKind_[kind] >= map_.firstPid || kindOf_[nextOfKind_[kind]] != kind)
    throw KeyError("the key has a value that does not exist");
  return nextOfKind_[kind]++;
}

/// The cells are blank, so only the fields with a bit set are visited, and those for which zeros do not mean
/// blank.
uint32_t LabelCode::read(WordReader& in, Value* cells, TokenCounts& tokens, Label& label) {
  const uint64_t ahead = in.wordAt(in.position), number = (ahead >> 1) >> (63 - numberBits_);
  if (number > map_.plan.labels.size()) throw KeyError("the key has a label that does not exist");
  uint64_t word = number != 0 ? map_.plan.labels[number - 1] : ahead << numberBits_;
  const uint64_t kind = schema_.foldsSymmetric ? (word >> 1) >> (63 - kindBits_) : pidKind_;
  const uint32_t node = nextNode(kind);
  const uint64_t point = kind == pidKind_ ? word << kindBits_ >> (64 - pointBits_) : 1;
  if (point > schema_.atPoint.size()) throw KeyError("a thread in the key stands at no statement");
  if (kind == pidKind_) {
    Value* const header = cells + map_.header(node, CellMap::kLive);
    header[CellMap::kLive] = point != 0;
    header[CellMap::kPoint] = static_cast<Value>(point) - (point != 0);
  }
  const Form& shape = forms_[kind == pidKind_ ? pidKind_ + point : kind];
  if (!shape.fitsWord || (word & shape.wideFlags) != 0) [[unlikely]] {
    WordReader copy = in;
    TokenCounts more = tokens;
    label = readOut(copy, cells, node, point, more);
    in.position = copy.position;
    tokens = more;
    return node;
  }
  word &= shape.bits;
  const unsigned length = numberBits_ + (number != 0 ? 0 : shape.length);
  label = {number != 0 ? number << (64 - numberBits_) : word >> numberBits_, length, 0,
           point != 0 || (word & shape.holding) != 0};
  in.position += length;
  for (const Field& field : shape.constants)
    cells[field.address + static_cast<Address>(node) * field.stride] = field.valueAt(0);
  for (uint64_t left = (word ^ shape.head) | shape.neverBlank; left != 0;) {
    const auto& [field, shift, mask] = shape.all[shape.slotAt[std::countr_zero(left)]];
    left &= ~mask;
    if (field.kind != Field::Kind::Number) {
      field.setFor(cells, node);
      continue;
    }
    const uint64_t offset = (word & mask) >> shift;
    if (offset > field.limit) throw KeyError("a value in the key is outside its domain");
    const Value value = field.valueAt(offset), count = field.counts ? value : 0;
    cells[field.address + static_cast<Address>(node) * field.stride] = value;
    tokens = {std::max(tokens.mostOfOneValue, count), saturatingAdd(tokens.total, count)};
  }
  return node;
}

[[gnu::noinline]] Label LabelCode::readOut(WordReader& in, Value* cells, uint32_t node, uint64_t point,
                                           TokenCounts& tokens) {
  const bool isPid = node >= map_.firstPid;
  const size_t start = in.position;
  in.position += numberBits_ + kindBits_ + (isPid ? pointBits_ : 0);
  RecordReader reader(cells, node, tokens);
  reader.read(in, schema_.kinds[kindOf_[node]]);
  if (point > 1) reader.read(in, schema_.atPoint[point - 1]);
  if (isPid && keepsNumbers_) {
    cells[map_.header(node, CellMap::kNumber)] = static_cast<Value>(in.gamma());
    if (point != 0) cells[map_.header(node, CellMap::kSpawned)] = static_cast<Value>(in.gamma() - 1);
  }
  const auto length = static_cast<uint32_t>(in.position - start);
  Label label{in.wordAt(start) & ~uint64_t{0} << ((64 - length) & 63), length, 0,
              point != 0 || reader.holdsNode()};
  if (!label.isLong()) return label;
  const size_t size = (length + 63) / 64;
  if (used_ + size + longestKey_ >= words_.size()) words_.resize(2 * (used_ + size + longestKey_));
  for (size_t word = 0; word < size; ++word) words_[used_ + word] = in.wordAt(start + 64 * word);
  words_[used_ + size - 1] &= ~uint64_t{0} << ((64 - length) & 63);
  label.key = words_[used_];
  return keptAsLong(label, size);
}

}  // namespace pidmc::machine
