// Usage: consumer EXAMPLES SCRATCH. Uses every public header, and exits with 1 if a result is wrong.
#include <atomic>
#include <iostream>
#include <pidmc/keys.hpp>
#include <pidmc/run.hpp>
#include <set>

namespace {

using Status = pidmc::Result::Status;

void expect(bool condition, const char* what) {
  if (!condition) throw std::logic_error(what);
}

void checkAndIterate(const std::string& examples, const std::string& scratch) {
  pidmc::Options options;
  options.store = scratch + "/lock";
  const pidmc::Result result =
      pidmc::check(pidmc::Model::fromFile(examples + "/fifo_lock.tnet", {{"CLIENTS", "6"}}), options);
  expect(result.status == Status::Complete && result.states == 23, "the lock has 23 states");
  expect(result.properties[1].holds == false && result.properties[1].trace->size() == 4,
         "in_order fails in 4 steps");
  uint64_t states = 0;
  pidmc::forEachStoredState(options.store, [&](const pidmc::Marking& marking, uint64_t /*depth*/) {
    states += marking.threads.empty() ? 0 : 1;
    return true;
  });
  expect(states == 23 && pidmc::readResult(options.store).edges == 69, "the store holds the run");
}

void cancelAndResume(const std::string& scratch) {
  const pidmc::Model endless =
      pidmc::ModelBuilder().place("a heap").transition("add", {}, {{"a heap", 1}}).build();
  std::atomic<bool> sawProgress = false;
  pidmc::Options options;
  options.store = scratch + "/endless";
  options.onProgress = [&](const pidmc::Progress& progress) { sawProgress = progress.states > 0; };
  options.cancelled = [&] { return sawProgress.load(); };
  const pidmc::Result stopped = pidmc::explore(endless, options);
  pidmc::Options further;
  further.maxDepth = stopped.depth + 10;
  expect(stopped.status == Status::Stopped &&
             pidmc::resume(stopped.store, further).states == stopped.states + 10,
         "a cancelled run resumes");
}

void keysAlone() {
  pidmc::Canonicaliser keys(pidmc::Model::fromText("place a(pid), b(pid);"));
  const auto orphans = [](const char* first, const char* second) {
    return pidmc::Marking{{{"1", 2}, {"1.1.1", 0}, {"1.2.1", 0}}, {{"a", {first}}, {"b", {second}}}};
  };
  const std::string key = keys.key(orphans("1.1.1", "1.2.1"));
  expect(key == keys.key(orphans("1.2.1", "1.1.1")) && key != keys.key(orphans("1.1.1", "1.1.1")),
         "orphans may swap");
  expect(keys.key(keys.marking(key)) == key, "a key decodes");
}

void program(const std::string& scratch) {
  const pidmc::Model model = pidmc::Model::fromText(R"(
      type S = symmetric 2;
      type Note = record { by: pid, about: S };
      var notes: set of Note;
      var line: queue[2] of pid;
      var cell: [pid] pid?;
      process Writer() {
        var s: S?;
        choose s in S;
        atomic { notes += {Note { by: self, about: s }}; line.push(self); cell[self] = fresh; }
        assert size(notes) < 2;
      }
      init Writer() * 2;)");
  pidmc::Options options;
  options.store = scratch + "/program";
  const pidmc::Result result = pidmc::check(model, options);
  expect(result.properties.back().holds == false && result.properties.back().trace->size() == 5,
         "the assertion fails in 5 steps");
  pidmc::Canonicaliser keys(model, "auto");
  std::set<std::string> seen;
  pidmc::forEachStoredState(options.store, [&](const pidmc::Marking& marking, uint64_t /*depth*/) {
    const std::string key = keys.key(marking);
    expect(keys.key(keys.marking(key)) == key, "a program's key decodes");
    seen.insert(key);
    return true;
  });
  expect(seen.size() == result.states && seen.size() > 10, "each state of a program has a key of its own");
}

void decideAndReduce(const std::string& examples) {
  const pidmc::Model kanban = pidmc::Model::fromFile(examples + "/kanban.tnet", {{"N", "20"}});
  pidmc::Options options;
  options.bounds = {"count(free1)"};
  const pidmc::PropertyResult bound = pidmc::decide(kanban, options).properties[0];
  expect(bound.value == 20 && bound.method == "invariants" && !bound.proof.empty(),
         "an invariant gives the bound");
  pidmc::Options reducing;
  reducing.partialOrder = true;
  const pidmc::Result reduced = pidmc::check(kanban, reducing);
  expect(
      reduced.properties[0].holds == true && reduced.statistics.settledBy.at("table").fresh == reduced.states,
      "the reduced states fit into the table");
}

void otherReaders(const std::string& examples) {
  pidmc::Options options;
  options.weakFairness = true;
  const pidmc::Result lock = pidmc::check(pidmc::Model::fromFile(examples + "/mcs.pml"), options);
  expect(lock.properties.back().name == "assertions" && lock.properties.back().holds == true,
         "Promela is read");
  const pidmc::Model idle = pidmc::Model::fromFile(examples + "/kanban.tnet", {}, {.initial = "free1=1"});
  expect(pidmc::explore(idle).states < 10, "another initial marking is taken");
}

bool refusesBadInput() {
  try {
    pidmc::Model::fromText("place p; init q;");
    return false;
  } catch (const pidmc::Error& error) {
    return error.cause == pidmc::Error::Cause::Input;
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    expect(argc == 3, "two arguments");
    checkAndIterate(argv[1], argv[2]);
    cancelAndResume(argv[2]);
    keysAlone();
    program(argv[2]);
    decideAndReduce(argv[1]);
    otherReaders(argv[1]);
    expect(refusesBadInput(), "bad input is refused");
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "failed: " << error.what() << '\n';
    return 1;
  }
}
