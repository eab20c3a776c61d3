#include "support/reference_data.hpp"

#include <algorithm>
#include <numeric>

namespace pidmc::reference {
namespace {

struct Renaming {
  std::vector<Item> pids;  ///< each is called by its position, and all others alike
  std::vector<std::vector<int64_t>> symmetric;
};

void spell(const Datum& datum, const Renaming* names, std::string& out) {
  out += "0npsrhm"[static_cast<int>(datum.kind)];
  if (names != nullptr && datum.kind == Datum::Kind::Pid) {
    out += static_cast<char>(
        'A' + (std::find(names->pids.begin(), names->pids.end(), datum.item) - names->pids.begin()));
  } else if (names != nullptr && datum.kind == Datum::Kind::Symmetric) {
    out += static_cast<char>('A' + names->symmetric[datum.item[0]][datum.item[1]]);
  } else {
    for (const int64_t number : datum.item) (out += std::to_string(number)) += '.';
  }
  if (datum.kind < Datum::Kind::Row) return;
  std::vector<std::string> unordered;
  for (const Datum& part : datum.parts) {
    const bool isFirst = &part == datum.parts.data();
    const bool inOrder = datum.kind == Datum::Kind::Row || (datum.kind == Datum::Kind::Map && isFirst);
    spell(part, names, inOrder ? out : unordered.emplace_back());
  }
  std::sort(unordered.begin(), unordered.end());
  for (const std::string& part : unordered) out += part;
  out += ')';
}

void addMentioned(const Datum& datum, std::set<Item>& pids) {
  if (datum.kind == Datum::Kind::Pid) pids.insert(datum.item);
  for (const Datum& part : datum.parts) {
    const bool isEntry = datum.kind == Datum::Kind::Map && &part != datum.parts.data();
    if (!isEntry || pids.contains(part.parts[0].item)) addMentioned(part, pids);
  }
}

Datum datumOf(const State& state, const std::vector<Item>& pids, const Domain& type, Value value) {
  if (value == kNull) return {};
  if (type.isPid()) return Datum::pid(pids[value]);
  if (type.kind == Domain::Kind::Symmetric) return {Datum::Kind::Symmetric, {type.enumeration, value}};
  if (!type.isComposite()) return Datum::number(value);
  std::vector<Datum> parts;
  state.pool->forEachPart(type, value, [&](const Domain& part, Value inner) {
    parts.push_back(datumOf(state, pids, part, inner));
  });
  if (type.isMap()) {
    Datum map{Datum::Kind::Map, {}, {parts[0]}};
    for (size_t at = 1; at < parts.size(); at += 2)
      map.parts.push_back(Datum::row({parts[at], parts[at + 1]}));
    return map;
  }
  if (type.kind == Domain::Kind::Record || type.kind == Domain::Kind::Queue) return Datum::row(parts);
  for (size_t rank = 0; type.kind == Domain::Kind::Array && rank < parts.size(); ++rank) {
    const Value index = state.pool->valueAt(type.index(), rank);
    parts[rank] = Datum::row({datumOf(state, pids, type.index(), index), parts[rank]});
  }
  return Datum::heap(parts);
}

/// Steps to the next combination of orders, and says whether there was one.
template <class Lists>
bool nextOrders(Lists& lists) {
  return std::any_of(lists.begin(), lists.end(),
                     [](auto& list) { return std::next_permutation(list.begin(), list.end()); });
}

}  // namespace

bool Datum::operator==(const Datum& other) const {
  return kind == other.kind && (kind < Kind::Row ? item == other.item : textOf(*this) == textOf(other));
}

std::string textOf(const Datum& datum) {
  std::string text;
  spell(datum, nullptr, text);
  return text;
}

Snapshot snapshotOf(const State& state) {
  const Net& net = *state.net;
  std::vector<Item> pids(1);
  for (size_t index = 1; index < state.pids.size(); ++index)
    pids.push_back(child(pids[state.pids[index].parent], static_cast<int64_t>(state.pids[index].number)));
  Snapshot snapshot{{}, Datum::row({})};
  for (size_t index = 0; index < net.variables.size(); ++index)
    snapshot.content.parts.push_back(datumOf(state, pids, net.variables[index].domain, state.cells[index]));
  Datum threads = Datum::heap({}), tokens = Datum::heap({});
  for (size_t index = 1; index < pids.size(); ++index) {
    const PidNode& node = state.pids[index];
    if (node.live) snapshot.live[pids[index]] = static_cast<int64_t>(node.spawned);
    if (node.point == kNoIndex) continue;
    Datum& thread =
        threads.parts.emplace_back(Datum::row({Datum::pid(pids[index]), Datum::number(node.point)}));
    const std::vector<Local>& locals = net.processes[net.points[node.point].process].locals;
    for (size_t local = 0; local < locals.size(); ++local) {
      if (net.keeps(net.points[node.point], local))
        thread.parts.push_back(datumOf(state, pids, locals[local].domain, state.cells[node.frame + local]));
    }
  }
  for (uint32_t place = 0; place < net.places.size(); ++place) {
    const Bag& bag = state.places[place];
    for (size_t row = 0; row < bag.size(); ++row) {
      Datum& token =
          tokens.parts.emplace_back(Datum::row({Datum::number(place), Datum::number(bag.count(row))}));
      for (size_t column = 0; column < bag.arity(); ++column)
        token.parts.push_back(datumOf(state, pids, net.places[place].columns[column], bag.row(row)[column]));
    }
  }
  snapshot.content.parts.push_back(std::move(threads));
  snapshot.content.parts.push_back(std::move(tokens));
  return snapshot;
}

std::set<Item> reachable(const Snapshot& snapshot) {
  std::set<Item> pids;
  for (const auto& entry : snapshot.live) pids.insert(entry.first);
  for (size_t known = 0; known != pids.size();) {
    known = pids.size();
    addMentioned(snapshot.content, pids);
  }
  return pids;
}

void dropEntriesBeyond(const std::set<Item>& pids, Datum& datum) {
  for (Datum& part : datum.parts) dropEntriesBeyond(pids, part);
  for (size_t at = datum.parts.size(); datum.kind == Datum::Kind::Map && at-- > 1;) {
    const std::vector<Datum>& pair = datum.parts[at].parts;
    if (!pids.contains(pair[0].item) || pair[1] == datum.parts[0])
      datum.parts.erase(datum.parts.begin() + static_cast<ptrdiff_t>(at));
  }
}

std::string classOf(Snapshot snapshot, const std::vector<int64_t>& symmetric, Relations kept) {
  const std::set<Item> active = reachable(snapshot);
  dropEntriesBeyond(active, snapshot.content);
  Renaming names;
  for (const int64_t size : symmetric) names.symmetric.emplace_back(size);

  // No bijection can exchange two pids from which the state looks different with all other names blanked.
  std::map<std::string, std::vector<Item>> byView;
  for (const Item& pid : active) {
    names.pids = {pid};
    std::string view(1, snapshot.live.contains(pid) ? 'l' : 'e');
    spell(snapshot.content, &names, view);
    byView[view].push_back(pid);
  }
  std::vector<std::vector<Item>> alike;
  alike.reserve(byView.size());
  for (const auto& entry : byView) alike.push_back(entry.second);

  for (std::vector<int64_t>& order : names.symmetric) std::iota(order.begin(), order.end(), 0);
  std::string least;
  do {
    names.pids.clear();
    for (const std::vector<Item>& pids : alike) names.pids.insert(names.pids.end(), pids.begin(), pids.end());
    const std::string tables = textOf({Datum::Kind::Number, relationTables(snapshot.live, names.pids, kept)});
    do {
      std::string text = tables;
      spell(snapshot.content, &names, text);
      if (least.empty() || text < least) least = text;
    } while (nextOrders(names.symmetric));
  } while (nextOrders(alike));
  return least;
}

}  // namespace pidmc::reference
