#pragma once

#include "pidmc/model.hpp"
#include "run/job.hpp"

// What the public library's files share in translating between its types and the components'.
namespace pidmc {

struct Model::Impl {
  Job job;
  Net net;
};

/// Runs `work`, and turns the components' exceptions into Error.
template <class Work>
auto withPublicErrors(const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw Error(Error::Cause::Input, error.what());
  } catch (const KeyError& error) {
    throw Error(Error::Cause::Input, error.what());
  } catch (const storage::OutOfMemory& error) {
    throw Error(Error::Cause::Input, error.what());
  } catch (const storage::StoreError& error) {
    throw Error(Error::Cause::Store, error.what());
  }
}

Reduction reductionNamed(const std::string& name);
Marking::Field publicField(const State& state, const Domain& domain, Value value);
inline std::string publicName(const SharedVariable& variable) {
  return variable.name.empty() ? "any " + variable.domain.shape->name : variable.name;
}
/// The reverse of publicField(). `pidNamed` gives a pid's index from its text. Nothing if it does not fit.
std::optional<Value> readField(const State& state, const Domain& type, const Marking::Field& field,
                               FunctionRef<Value(const std::string&)> pidNamed);
Marking publicMarking(const Net& net, const State& state);

}  // namespace pidmc
