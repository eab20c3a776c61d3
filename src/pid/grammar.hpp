#pragma once

#include <optional>

#include "pid/bits.hpp"
#include "pid/sibling_order.hpp"

namespace pidmc {

/// The grammar of a pid-tree's key, which is part of the store format. Each production is written and read
/// here, side by side, and nowhere else. γ is the Elias gamma code, and a `symbol` is KeyScheme's.
///
///     key     = 1 tokens [ (1 node | 0 runs) links ]     the part in brackets only if the net has pids
///     node    = label runs
///     label   = (1 symbol | 0 live tokens) [γ(children + 1)]
///     tokens  = { 1 symbol γ(count) } 0                  sorted by symbol
///     runs    = { 1 [direct] γ(copies) run } 0 [tied [run [gap]]]
///     run     = [γ(step)] node { 1 [gap] [γ(step)] node } 0       or just a node, if no runs are formed
///     links   = { 1 symbol γ(count) γ(tuples) tuple... }
///
/// `direct` tells children from orphans, `tied` announces the run of a node's next-pid, and `gap` says that
/// two siblings are not neighbours; each is there only if the kept relations can tell. `children` and `step`
/// are the numbers, under the reduction `none`.
///
/// A key goes on with zeros for ever, so those at its end need not be written. Everything is inlined, for the
/// reason given at CodeWriter.
class KeyGrammar {
 public:
  struct Token {
    Code symbol;
    Value count;
  };
  struct Label {
    bool live;
    uint64_t children;  ///< if numbers are kept
  };

  /// The bits that announce a run, which also sort it among its neighbours.
  enum Mark : uint32_t { kUnmarked = 0b1, kOrphans = 0b10, kChildren = 0b11 };
  struct RunHeader {
    Mark mark;
    uint64_t copies;
  };

  KeyGrammar(Descent descent, SiblingOrder siblings)
      : siblings_(siblings), marksOrphans_(descent.marksOrphans()) {}

  // key, up to the tree. The readers of tokens call `readSymbol()`, and then `add(count)`.

  [[gnu::always_inline]] static void writeRootLabel(CodeWriter& out, std::span<const Token> tokens) {
    out.bit(true);
    writeTokens(out, tokens);
  }
  template <class ReadSymbol, class Add>
  [[gnu::always_inline]] static void readRootLabel(BitReader& in, const ReadSymbol& readSymbol,
                                                   const Add& add) {
    if (!in.bit()) throw KeyError("the key does not start a pid-tree");
    readTokens(in, readSymbol, add);
  }

  /// Nearly always one node stands at the top, and then it needs no run around it.
  [[gnu::always_inline]] static void writeLoneTop(CodeWriter& out, bool lone) { out.bit(lone); }
  [[gnu::always_inline]] static bool readLoneTop(BitReader& in) { return in.bit(); }

  // label. The short form is for the usual thread: live, with exactly one token.

  [[gnu::always_inline]] void writeLabel(CodeWriter& out, Label label, std::span<const Token> tokens) const {
    const bool usual = label.live && tokens.size() == 1 && tokens[0].count == 1;
    out.bit(usual);
    if (usual) {
      out.code(tokens[0].symbol);
    } else {
      out.bit(label.live);
      writeTokens(out, tokens);
    }
    if (siblings_.keepsNumbers() && label.live) out.gamma(label.children + 1);
  }
  template <class ReadSymbol, class Add>
  [[gnu::always_inline]] Label readLabel(BitReader& in, const ReadSymbol& readSymbol, const Add& add) const {
    const bool usual = in.bit(), live = usual || in.bit();
    if (usual) {
      readSymbol();
      add(1);
    } else {
      readTokens(in, readSymbol, add);
    }
    return {live, siblings_.keepsNumbers() && live ? in.gamma() - 1 : 0};
  }

  // runs. Equal runs stand once, with their number, so fifty idle workers cost a few bits.

  /// Under the root there are no children, and so no marks.
  Mark markOf(bool children, bool underRoot) const {
    return underRoot || !marksOrphans_ ? kUnmarked : children ? kChildren : kOrphans;
  }
  [[gnu::always_inline]] static void writeRun(CodeWriter& out, RunHeader header, const Code& run) {
    const unsigned countBits = gammaBits(header.copies);
    out.fieldAndCode(uint64_t{header.mark} << countBits | header.copies, bitsOf(header.mark) + countBits,
                     run);
  }
  /// Nothing after the last.
  [[gnu::always_inline]] std::optional<RunHeader> readRunHeader(BitReader& in, bool underRoot) const {
    if (!in.bit()) return std::nullopt;
    const bool children = !underRoot && marksOrphans_ && in.bit();
    return RunHeader{markOf(children, underRoot), in.gamma()};
  }

  /// `tied` is the run that a live node's next-pid belongs to, if there is one.
  [[gnu::always_inline]] void writeEndOfRuns(CodeWriter& out, bool live, const Code* tied) const {
    out.field(tied != nullptr, siblings_.formsRuns() && live ? 2 : 1);
    if (tied != nullptr) out.code(*tied);
  }
  [[gnu::always_inline]] bool readTied(BitReader& in, bool live) const {
    return siblings_.formsRuns() && live && in.bit();
  }

  // run, where runs are formed. A `step` is a node's number less that of the one before it.

  [[gnu::always_inline]] void writeMember(CodeWriter& out, uint64_t step, const Code& node) const {
    if (siblings_.keepsNumbers()) out.gamma(step);
    out.code(node);
  }
  /// Nothing if numbers are not kept.
  [[gnu::always_inline]] std::optional<uint64_t> readStep(BitReader& in) const {
    return siblings_.keepsNumbers() ? std::optional(in.gamma()) : std::nullopt;
  }
  [[gnu::always_inline]] static void writeRunGoesOn(CodeWriter& out, bool more) { out.bit(more); }
  [[gnu::always_inline]] bool readRunGoesOn(BitReader& in) const { return siblings_.formsRuns() && in.bit(); }
  [[gnu::always_inline]] void writeGap(CodeWriter& out, bool gap) const {
    if (siblings_.marksGaps()) out.bit(gap);
  }
  [[gnu::always_inline]] bool readGap(BitReader& in) const { return siblings_.marksGaps() && in.bit(); }

  // links. Those that differ in their pids alone form a group, and a pid is its node's position in preorder.

  struct LinkGroup {
    Value count;
    uint64_t tuples;
  };
  [[gnu::always_inline]] static void writeLinkGroup(CodeWriter& out, const Code& symbol, LinkGroup group) {
    writeToken(out, {symbol, group.count});
    out.gamma(group.tuples);
  }
  /// Nothing after the last.
  template <class ReadSymbol>
  [[gnu::always_inline]] static std::optional<LinkGroup> readLinkGroup(BitReader& in,
                                                                       const ReadSymbol& readSymbol) {
    if (!in.bit()) return std::nullopt;
    readSymbol();
    const Value count = readCount(in);
    return LinkGroup{count, in.gamma()};
  }

  /// Tuples are sorted. While one equals the one before (zeros, at first), a position is γ(difference + 1);
  /// after that it is a field that tells `nodes` positions apart.
  [[gnu::always_inline]] static void writeTuple(CodeWriter& out, std::span<const uint32_t> tuple,
                                                const uint32_t* before, size_t nodes) {
    size_t column = 0;
    for (bool samePrefix = true; samePrefix && column < tuple.size(); ++column) {
      out.gamma(tuple[column] - before[column] + 1);
      samePrefix = tuple[column] == before[column];
    }
    for (; column < tuple.size(); ++column) out.field(tuple[column], bitsFor(nodes));
  }
  /// `tuple` holds the one before.
  [[gnu::always_inline]] static void readTuple(BitReader& in, std::span<uint32_t> tuple, size_t nodes) {
    bool samePrefix = true;
    for (uint32_t& before : tuple) {
      const uint64_t position = samePrefix ? before + (in.gamma() - 1) : in.field(bitsFor(nodes));
      if (position >= nodes) throw KeyError("a token in the key names a pid that does not exist");
      samePrefix = samePrefix && position == before;
      before = static_cast<uint32_t>(position);
    }
  }

 private:
  static constexpr unsigned bitsOf(Mark mark) { return 1 + mark / 2; }

  [[gnu::always_inline]] static void writeToken(CodeWriter& out, const Token& token) {
    out.bit(true);
    out.code(token.symbol);
    out.gamma(static_cast<uint64_t>(token.count));
  }
  [[gnu::always_inline]] static void writeTokens(CodeWriter& out, std::span<const Token> tokens) {
    for (const Token& token : tokens) writeToken(out, token);
    out.bit(false);
  }
  [[gnu::always_inline]] static Value readCount(BitReader& in) {
    const auto count = static_cast<Value>(in.gamma());
    if (count < 0) throw KeyError("a multiplicity in the key is too large");
    return count;
  }
  template <class ReadSymbol, class Add>
  [[gnu::always_inline]] static void readTokens(BitReader& in, const ReadSymbol& readSymbol, const Add& add) {
    while (in.bit()) {
      readSymbol();
      add(readCount(in));
    }
  }

  SiblingOrder siblings_;
  bool marksOrphans_;
};

}  // namespace pidmc
