#pragma once

#include "machine/cell_states.hpp"
#include "machine/key_schema.hpp"
#include "machine/word_writer.hpp"
#include "model/token_counts.hpp"

// The bits of a Record. One that has guesses starts with a bit, which is set if some value does not fit its
// field; then each guessed field is written as a number of any size. All of this is inlined, so that the
// pending word stays in a register.
namespace pidmc::machine {

class RecordWriter {
 public:
  RecordWriter(const Value* cells, Value node) : cells_(cells), node_(node) {}

  [[gnu::always_inline]] void write(WordWriter& out, const Record& record) {
    const WordWriter start = out;
    out.aligned(0, record.hasGuesses);
    const Field* const begin = record.fields.data();
    if (writeFields<false>(out, begin, begin + record.fields.size(), cells_)) [[likely]]
      return;
    WordWriter again = start;
    again.field(1, 1);
    writeNested<true>(again, begin, begin + record.fields.size(), cells_);
    out = again;
  }

  /// Whether it has met a token, or a mask with the node in it.
  bool holdsNode() const { return held_ != 0; }

 private:
  template <bool Wide>
  [[gnu::noinline]] bool writeNested(WordWriter& out, const Field* field, const Field* end,
                                     const Value* cells) {
    return writeFields<Wide>(out, field, end, cells);
  }

  template <bool Wide>
  [[gnu::always_inline]] bool writeFields(WordWriter& out, const Field* field, const Field* end,
                                          const Value* cells) {
    for (; field != end; ++field) {
      const Value value = cells[field->address + node_ * field->stride];
      if (field->kind == Field::Kind::Number) [[likely]] {
        held_ |= field->counts ? value : 0;
        if (!writeNumber<Wide>(out, *field, value)) return false;
      } else if (field->kind != Field::Kind::Sequence) {
        const bool bit = field->isSetFor(cells, node_);
        held_ |= bit && field->kind != Field::Kind::Presence;
        out.field(bit, 1);
      } else {
        if (!writeSequence<Wide>(out, field, value, cells)) return false;
        field += field->inner;
      }
    }
    return true;
  }

  template <bool Wide>
  [[gnu::always_inline]] static bool writeNumber(WordWriter& out, const Field& field, Value value) {
    if (Wide && field.guessed) {
      out.number(value);
      return true;
    }
    const uint64_t offset = field.offsetOf(value);
    out.field(offset, field.width);
    return offset <= field.limit;
  }

  template <bool Wide>
  [[gnu::always_inline]] bool writeSequence(WordWriter& out, const Field* head, Value size,
                                            const Value* cells) {
    out.gamma(static_cast<uint64_t>(size) + 1);
    const Field& first = head[head->inner != 0];
    for (; size > 0; --size, cells += head->step) {
      if (head->inner == 1 && first.kind == Field::Kind::Number) {
        if (!writeNumber<Wide>(out, first, cells[first.address + node_ * first.stride])) return false;
        continue;
      }
      WordWriter copy = out;
      if (!writeNested<Wide>(copy, head + 1, head + 1 + head->inner, cells)) return false;
      out = copy;
    }
    return true;
  }

  const Value* cells_;
  Value node_, held_ = 0;
};

/// Fills cells that are blank. Throws KeyError and NeedsRoom.
class RecordReader {
 public:
  RecordReader(Value* cells, Value node, TokenCounts& tokens) : cells_(cells), node_(node), tokens_(tokens) {}

  [[gnu::always_inline]] void read(WordReader& in, const Record& record) {
    wide_ = record.hasGuesses && in.field(1) != 0;
    readFields(in, record.fields.data(), record.fields.data() + record.fields.size(), cells_);
  }

  bool holdsNode() const { return held_; }

 private:
  [[gnu::noinline]] void readNested(WordReader& in, const Field* head, Value* cells) {
    readFields(in, head + 1, head + 1 + head->inner, cells);
  }

  [[gnu::always_inline]] void readSequence(WordReader& in, const Field* head, Value* cells) {
    const uint64_t size = in.gamma() - 1;
    if (size > head->limit && head->width != 0) throw KeyError("a queue in the key is too long");
    if (size > head->limit) throw NeedsRoom{false};
    cells[head->address + node_ * head->stride] = static_cast<Value>(size);
    for (uint64_t index = 0; index < size; ++index, cells += head->step) {
      if (head->inner == 1 && head[1].kind == Field::Kind::Number) {
        readNumber(in, head[1], cells);
        continue;
      }
      WordReader copy = in;
      readNested(copy, head, cells);
      in.position = copy.position;
    }
  }

  [[gnu::always_inline]] void readFields(WordReader& in, const Field* field, const Field* end, Value* cells) {
    for (; field != end; ++field) {
      if (field->kind == Field::Kind::Sequence) {
        readSequence(in, field, cells);
        field += field->inner;
        continue;
      }
      if (field->kind != Field::Kind::Number) {
        if (in.field(1) != 0) held_ |= field->setFor(cells, node_);
        continue;
      }
      readNumber(in, *field, cells);
    }
  }

  [[gnu::always_inline]] void readNumber(WordReader& in, const Field& field, Value* cells) {
    Value value = 0;
    if (wide_ && field.guessed) [[unlikely]] {
      WordReader copy = in;
      value = copy.number(copy.gamma() - 1);
      in.position = copy.position;
    } else {
      const uint64_t offset = in.field(field.width);
      if (offset > field.limit) throw KeyError("a value in the key is outside its domain");
      value = field.valueAt(offset);
    }
    cells[field.address + node_ * field.stride] = value;
    if (!field.counts) return;
    tokens_.add({value, value});
    held_ |= value != 0;
  }

  Value* cells_;
  Value node_;
  TokenCounts& tokens_;
  bool wide_ = false, held_ = false;
};

}  // namespace pidmc::machine
