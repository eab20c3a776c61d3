#include "pidmc/keys.hpp"

#include <charconv>

#include "bridge.hpp"
#include "model/garbage.hpp"
#include "pid/state_coder.hpp"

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
    readValues(marking);  // Only to learn which pids there are.
    state.clear();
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
    readValues(marking);
    if (net.isProgram) collectGarbage(state);
  }

  State state;

 private:
  static InputError misfit(const Marking::Token& token) {
    return InputError("a token does not fit place '" + token.place + "'; see the model's places");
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

  std::optional<Value> valueOf(const Domain& type, const Marking::Field& field) {
    return readField(state, type, field, [&](const std::string& pid) -> Value {
      mention(pid);
      return pids_.at(parsePid(pid));
    });
  }

  Value named(const std::map<std::string, Marking::Field>& fields, const std::string& name,
              const Domain& type) {
    const auto field = fields.find(name);
    if (const auto value = field == fields.end() ? std::nullopt : valueOf(type, field->second)) return *value;
    throw InputError("the marking needs a value of type '" + net_.typeName(type) + "' for '" + name + "'");
  }

  void readValues(const Marking& marking) {
    for (const SharedVariable& variable : net_.variables)
      state.cells.push_back(named(marking.variables, publicName(variable), variable.domain));
    for (const auto& [name, running] : marking.running) {
      if (!marking.threads.contains(name) || running.point >= net_.points.size())
        throw InputError("thread " + name + " is not live, or stands nowhere in the model");
      const uint32_t pid = pids_.at(parsePid(name));
      state.addFrame(pid, running.point);
      const ControlPoint& point = net_.points[running.point];
      const Process& process = net_.processes[point.process];
      for (size_t local = 0; local < process.locals.size(); ++local) {
        if (net_.keeps(point, local))
          state.cells[state.pids[pid].frame + local] =
              named(running.locals, localName(process, local), process.locals[local].domain);
      }
    }
    for (const Marking::Token& token : marking.tokens) {
      const size_t place = placeOf(token);
      std::vector<Value> values;
      for (const Domain& domain : net_.places[place].columns) {
        const auto value = valueOf(domain, token.fields[values.size()]);
        if (!value) throw misfit(token);
        values.push_back(*value);
      }
      state.places[place].add(values.data(), token.count);
    }
  }

  const Net& net_;
  std::map<PidPath, uint32_t> pids_;
};

}  // namespace

struct Canonicaliser::Impl {
  Impl(Model source, Reduction reduction)
      : model(std::move(source)),
        coder(model.impl->net, reduction, keptRelations(reduction, relationsIn(model.impl->net))) {}

  Model model;
  StateCoder coder;
};

Canonicaliser::Canonicaliser(const Model& model, const std::string& reduction)
    : impl_(withPublicErrors([&] { return std::make_unique<Impl>(model, reductionNamed(reduction)); })) {}
Canonicaliser::Canonicaliser(Canonicaliser&&) noexcept = default;
Canonicaliser::~Canonicaliser() = default;

std::string Canonicaliser::key(const Marking& marking) {
  return withPublicErrors([&] {
    const StateReader reader(impl_->model.impl->net, marking);
    std::string bytes;
    for (const uint64_t word : impl_->coder.keyOf(reader.state)) {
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
    State state(impl_->model.impl->net);
    impl_->coder.decode(words, state);
    return publicMarking(impl_->model.impl->net, state);
  });
}

}  // namespace pidmc
