#include "pidmc/keys.hpp"

#include <charconv>

#include "bridge.hpp"
#include "pid/decoder.hpp"
#include "pid/encoder.hpp"

namespace pidmc {
namespace {

using PidPath = std::vector<uint64_t>;

PidPath parsePid(const std::string& text) {
  PidPath path;
  for (const char *at = text.data(), *end = at + text.size();; ++at) {
    const auto parsed = std::from_chars(at, end, path.emplace_back());
    at = parsed.ptr;
    if (parsed.ec != std::errc() || path.back() == 0 || path[0] != 1 || (at != end && *at != '.')) {
      throw InputError("'" + text + "' is no pid; write one as 1.2.1");
    }
    if (at == end) return path;
  }
}

/// Turns a public marking into a state.
class StateReader {
 public:
  StateReader(const Net& net, const Marking& marking) : state(net), net_(net) {
    for (const auto& [pid, children] : marking.threads) mention(pid);
    for (const Marking::Token& token : marking.tokens) {
      const std::vector<Domain>& columns = net.places[placeOf(token)].columns;
      for (size_t column = 0; column < columns.size(); ++column) {
        if (columns[column].isPid()) mention(fieldAs<std::string>(token, column));
      }
    }
    // In lexicographic order parents come before children, and elder siblings before younger ones.
    for (auto& [path, index] : pids_) {
      index =
          state.addPid(path.size() == 1 ? 0 : pids_.at({path.begin(), path.end() - 1}), path.back(), false);
    }
    for (const auto& [pid, children] : marking.threads) {
      PidNode& node = state.pids[pids_.at(parsePid(pid))];
      if (children < node.spawned || children >> 62 != 0)
        throw InputError("thread " + pid + " cannot have had " + std::to_string(children) + " children");
      node.live = true;
      node.spawned = children;
    }
    for (const Marking::Token& token : marking.tokens) add(token);
  }

  State state;

 private:
  static InputError misfit(const Marking::Token& token) {
    return InputError("a token does not fit place '" + token.place + "'; see the model's places");
  }

  template <class Type>
  static const Type& fieldAs(const Marking::Token& token, size_t column) {
    if (!std::holds_alternative<Type>(token.fields[column])) throw misfit(token);
    return std::get<Type>(token.fields[column]);
  }

  void mention(const std::string& pid) {
    for (PidPath path = parsePid(pid); !path.empty(); path.pop_back()) pids_.try_emplace(path);
  }

  size_t placeOf(const Marking::Token& token) const {
    const auto place = std::find_if(net_.places.begin(), net_.places.end(),
                                    [&](const Place& other) { return other.name == token.place; });
    if (place == net_.places.end() || place->columns.size() != token.fields.size() || token.count < 0)
      throw misfit(token);
    return static_cast<size_t>(place - net_.places.begin());
  }

  Value valueOf(const Marking::Token& token, size_t column, const Domain& domain) const {
    if (domain.kind == Domain::Kind::Int) return fieldAs<int64_t>(token, column);
    if (domain.kind == Domain::Kind::Bool) return fieldAs<bool>(token, column);
    const auto& text = fieldAs<std::string>(token, column);
    if (domain.isPid()) return pids_.at(parsePid(text));
    const std::vector<std::string>& members = net_.enums[domain.enumeration].members;
    return std::find(members.begin(), members.end(), text) - members.begin();
  }

  void add(const Marking::Token& token) {
    const size_t place = placeOf(token);
    std::vector<Value> values;
    for (const Domain& domain : net_.places[place].columns) {
      values.push_back(valueOf(token, values.size(), domain));
      if (!domain.holds(values.back())) throw misfit(token);
    }
    state.places[place].add(values.data(), token.count);
  }

  const Net& net_;
  std::map<PidPath, uint32_t> pids_;
};

}  // namespace

struct Canonicaliser::Impl {
  Impl(Model source, Reduction reduction)
      : model(std::move(source)),
        scheme(model.impl->net, reduction, keptRelations(reduction, relationsIn(model.impl->net))) {}

  Model model;
  KeyScheme scheme;
  KeyEncoder encoder{scheme};
  KeyDecoder decoder{scheme};
};

Canonicaliser::Canonicaliser(const Model& model, const std::string& reduction)
    : impl_(withPublicErrors([&] { return std::make_unique<Impl>(model, reductionNamed(reduction)); })) {}
Canonicaliser::Canonicaliser(Canonicaliser&&) noexcept = default;
Canonicaliser::~Canonicaliser() = default;

std::string Canonicaliser::key(const Marking& marking) {
  return withPublicErrors([&] {
    const StateReader reader(impl_->scheme.net(), marking);
    std::string bytes;
    for (const uint64_t word : impl_->encoder.keyOf(reader.state)) {
      for (int shift = 56; shift >= 0; shift -= 8) bytes += static_cast<char>(word >> shift);
    }
    return bytes.substr(0, bytes.find_last_not_of('\0') + 1);
  });
}

Marking Canonicaliser::marking(const std::string& key) {
  return withPublicErrors([&] {
    std::vector<uint64_t> words(key.size() / 8 + 1);
    for (size_t index = 0; index < key.size(); ++index)
      words[index / 8] |= uint64_t{static_cast<uint8_t>(key[index])} << (56 - index % 8 * 8);
    State state(impl_->scheme.net());
    impl_->decoder.decode(words, state);
    return publicMarking(impl_->scheme.net(), state);
  });
}

}  // namespace pidmc
