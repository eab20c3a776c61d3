#include "pid/program_coder.hpp"

#include <utility>

#include "model/garbage.hpp"
#include "pid/value_code.hpp"

namespace pidmc {
namespace {

Net netOfSkeleton(bool byPosition) {
  Net net;
  net.places.push_back({"active", {Domain::pid(), byPosition ? Domain::range(0, 0) : Domain{}}});
  return net;
}

}  // namespace

ProgramCoder::ProgramCoder(const Net& net, Reduction reduction, Relations kept, const Interrupt& interrupt)
    : net_(net),
      hasPids_(usesPids(net)),
      byPosition_(keepsHierarchicalOrder(reduction)),
      skeletonNet_(netOfSkeleton(byPosition_)),
      scheme_(skeletonNet_, reduction, kept),
      skeleton_(skeletonNet_),
      encoder_(scheme_, interrupt),
      decoder_(scheme_),
      namer_(kept, interrupt) {}

/// Also leaves the skeleton's key in the encoder. With a different number at each pid, that tree has no ties,
/// so it needs no labelling of its own.
void ProgramCoder::chooseNames(const State& state) {
  const std::vector<bool> active = reachablePids(state);
  names_.reset(state);
  pidsByName_.clear();
  for (uint32_t pid = 1; hasPids_ && pid < active.size(); ++pid) {
    if (!active[pid]) continue;
    names_.pids[pid] = 0;
    pidsByName_.push_back(pid);
  }
  if (!byPosition_) namer_.name(state, names_);
  if (!hasPids_) return;
  skeleton_.clear();
  skeleton_.pids = state.pids;
  for (const uint32_t pid : pidsByName_)
    skeleton_.places[0].add(std::array<Value, 2>{pid, names_.pids[pid]}.data(), 1);
  encoder_.keyOf(skeleton_);
  if (byPosition_) nameByPosition();
  for (uint32_t pid = 1; pid < active.size(); ++pid) {
    if (active[pid]) pidsByName_[static_cast<size_t>(names_.pids[pid])] = pid;
  }
}

void ProgramCoder::nameByPosition() {
  const PidTree& tree = encoder_.tree();
  Value position = 0;
  for (std::vector<uint32_t> stack{0}; !stack.empty();) {
    const uint32_t node = stack.back();
    stack.pop_back();
    if (names_.pids[node] != kNull) names_.pids[node] = position++;
    const auto waiting = static_cast<ptrdiff_t>(stack.size());
    for (uint32_t run = tree.nodes[node].hung.begin; run < tree.nodes[node].hung.end; ++run)
      tree.forEachMember(tree.runs[run],
                         [&](uint32_t member, uint32_t /*offset*/) { stack.push_back(member); });
    std::reverse(stack.begin() + waiting, stack.end());
  }
}

void ProgramCoder::write(CodeWriter& out, const State& state, const Domain& type, Value value) {
  ValuePool& pool = *state.pool;
  const auto rename = [&](const Domain& kind, Value name) { return names_.of(kind, name); };
  writeValue(out, pool, type, pool.renamed(pool, type, value, rename), pidsByName_.size());
}

/// The order of a Bag depends on the old names, so the tokens are sorted by their new bits.
void ProgramCoder::writeBag(CodeWriter& out, const State& state, size_t place) {
  const Bag& bag = state.places[place];
  const std::vector<Domain>& columns = net_.places[place].columns;
  CodeArena arena;
  std::vector<Code> tokens;
  for (size_t row = 0; row < bag.size(); ++row) {
    CodeWriter token(arena);
    for (size_t column = 0; column < columns.size(); ++column)
      write(token, state, columns[column], bag.row(row)[column]);
    token.gamma(static_cast<uint64_t>(bag.count(row)));
    tokens.push_back(token.finish());
  }
  std::ranges::sort(tokens,
                    [&](const Code& left, const Code& right) { return arena.compare(left, right) < 0; });
  out.gamma(tokens.size() + 1);
  for (const Code& token : tokens) out.code(token, arena);
}

KeyView ProgramCoder::keyOf(const State& state) {
  chooseNames(state);
  arena_.truncate(0);
  CodeWriter out(arena_);
  if (hasPids_) {
    out.code(encoder_.code(), encoder_.tree().arena);
  } else {
    out.bit(true);
  }
  for (size_t index = 0; index < net_.variables.size(); ++index)
    write(out, state, net_.variables[index].domain, state.cells[index]);
  for (const uint32_t pid : pidsByName_) {
    const PidNode& thread = state.pids[pid];
    if (thread.live) out.field(thread.point + 1, bitsFor(net_.points.size() + 1));
    forEachKeptLocal(net_, thread, [&](uint32_t /*local*/, const Domain& type, size_t cell) {
      write(out, state, type, state.cells[cell]);
    });
  }
  for (size_t place = 0; place < net_.places.size(); ++place) writeBag(out, state, place);
  key_ = out.finish();
  return trimmed(arena_.view(key_));
}

void ProgramCoder::readThread(BitReader& in, State& state, uint32_t pid) {
  const uint64_t number = in.field(bitsFor(net_.points.size() + 1));
  if (number == 0) return;
  if (number > net_.points.size()) throw KeyError("a thread in the key stands at no statement");
  state.addFrame(pid, static_cast<uint32_t>(number - 1));
  forEachKeptLocal(net_, state.pids[pid], [&](uint32_t /*local*/, const Domain& type, size_t cell) {
    state.cells[cell] = readValue(in, *state.pool, type, pidsByName_);
  });
}

void ProgramCoder::decode(KeyView key, State& state) {
  state.clear();
  BitReader in(key);
  pidsByName_.clear();
  if (hasPids_) {
    decoder_.decode(key, skeleton_);
    in.position = decoder_.position();
    state.pids = skeleton_.pids;
    const Bag& active = skeleton_.places[0];
    pidsByName_.resize(active.size());
    for (size_t row = 0; row < active.size(); ++row) {
      const size_t name = byPosition_ ? row : static_cast<size_t>(active.row(row)[1]);
      if (name >= active.size() || std::exchange(pidsByName_[name], active.row(row)[0]) != 0)
        throw KeyError("the pids in the key are not numbered in a row");
    }
  } else {
    if (!in.bit()) throw KeyError("the key does not start a state");
    state.addPid(0, 1, true);
  }
  for (const SharedVariable& variable : net_.variables)
    state.cells.push_back(readValue(in, *state.pool, variable.domain, pidsByName_));
  for (const uint32_t pid : pidsByName_) {
    if (state.pids[pid].live) readThread(in, state, pid);
  }
  for (size_t place = 0; place < net_.places.size(); ++place) {
    for (uint64_t left = readSize(in); left > 0; --left) {
      std::vector<Value> token;
      for (const Domain& column : net_.places[place].columns)
        token.push_back(readValue(in, *state.pool, column, pidsByName_));
      const auto count = static_cast<Value>(in.gamma());
      if (count < 0) throw KeyError("a multiplicity in the key is too large");
      state.places[place].add(token.data(), count);
    }
  }
}

}  // namespace pidmc
