#include "decide/trace_desk.hpp"

#include "temporal/trace_judge.hpp"

namespace pidmc::deciding {

TraceDesk::Result TraceDesk::save(size_t slot, Cursor& cursor, const Path& path,
                                  std::optional<size_t> goal) const {
  const Property* property = slot < net.properties.size() ? &net.properties[slot] : nullptr;
  storage::PagePool pool(0, {});
  const StateSpace* space = cursor.space();
  std::optional<TraceWriter> writer;
  if (space != nullptr) {
    writer.emplace(*space, directory, record, slot, pool, interrupt);
  } else {
    writer.emplace(net, directory, record, slot, pool, interrupt);
  }
  TraceJudge judge(writer->run(), property, {path.loopStart},
                   space != nullptr ? space->format().relations : Relations());
  writer->afterStep = [&] {
    interrupt.check();
    judge.noteStep();
  };
  cursor.write(path, goal, *writer);
  if (property != nullptr && property->isAssertions()) writer->failAssertion();
  std::string fault = judge.fault();
  return {writer->save(), std::move(fault)};
}

}  // namespace pidmc::deciding
