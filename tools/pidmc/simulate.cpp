#include <random>

#include "console.hpp"
#include "model/dialect.hpp"
#include "model/evaluator.hpp"
#include "output/trace_file.hpp"
#include "output/units.hpp"
#include "output_file.hpp"
#include "quantities.hpp"
#include "stopping.hpp"

namespace pidmc::cli {
namespace {

class Simulation {
 public:
  Simulation(const Arguments& arguments, const Net& net)
      : arguments_(arguments),
        text_(net),
        random_(arguments.seed),
        out_(arguments.json ? std::cerr : std::cout),
        supervisor_(stopConditions(arguments)),
        run_(std::in_place, net, supervisor_.interrupt()) {}

  /// Returns how it ended: "stopped", "deadlock" or "assertion". Throws ModelError.
  std::string_view perform() {
    try {
      if (narrates()) printState(out_, text_, *run_, "start:");
      while (out_.good() && (arguments_.interactive || taken.size() < arguments_.steps)) {
        if (supervisor_.stopRequested()) throw Interrupted();
        uint64_t enabled = 0;
        run_->forEachEnabled([&](const Firing& /*firing*/) { return ++enabled != 0; });
        if (enabled == 0 && !arguments_.interactive) return finish("deadlock");
        const std::optional<uint64_t> choice = arguments_.interactive ? ask(enabled) : random_() % enabled;
        if (!choice) return finish(enabled == 0 ? "deadlock" : "stopped");
        if (*choice < enabled) take(*choice);
        if (run_->hasFailed() && !arguments_.interactive) break;
      }
    } catch (const Interrupted&) {
      timedOut = true;
    }
    return finish("stopped");
  }

  bool timedOut = false;
  std::vector<Firing> taken;

 private:
  bool narrates() const { return !arguments_.json || arguments_.interactive; }

  std::string_view finish(std::string_view how) {
    if (run_->hasFailed()) how = "assertion";
    if (!narrates()) return how;
    printState(out_, text_, *run_, "end:");
    if (how != "deadlock") return how;
    const Net& net = text_.net();
    if (net.dialect ? std::ranges::all_of(net.dialect->viewOf(run_->state()).processes, &ProcessView::mayStay)
                    : !net.processes.empty() && !hasUnfinishedThread(run_->state())) {
      out_ << "  No step is possible, and no thread is stuck.\n";
    } else {
      out_ << (hasEndedProperly(*run_) ? "  This is a deadlock, and the final marking.\n"
                                       : "  This is a deadlock.\n");
    }
    return how;
  }

  void take(uint64_t choice) {
    run_->fireFirst({}, [&](const Firing& /*firing*/, const auto& /*effect*/) { return choice-- == 0; });
    taken.push_back(run_->lastFiring());
    if (narrates()) printStep(out_, text_, *run_, taken.size());
  }

  /// The index of the chosen binding, `enabled` to ask again, or nothing to quit.
  std::optional<uint64_t> ask(uint64_t enabled) {
    printState(out_ << '\n', text_, *run_, "state:");
    uint64_t number = 0;
    run_->forEachEnabled([&](const Firing& /*firing*/) {
      out_ << "  [" << ++number << "] " << firingText(text_, *run_, run_->stateWithNewPids(), true) << '\n';
      return true;
    });
    out_ << (run_->hasFailed() ? "failed; (u)ndo or (q)uit> "
             : enabled == 0    ? "deadlock; (u)ndo or (q)uit> "
                               : "a number, (r)andom, (u)ndo or (q)uit> ")
         << std::flush;
    std::string answer;
    if (!(std::cin >> answer) || answer[0] == 'q') return std::nullopt;
    if (answer[0] == 'r' && enabled != 0) return random_() % enabled;
    if (const uint64_t chosen = parseCount(answer).value_or(0); chosen >= 1 && chosen <= enabled)
      return chosen - 1;
    if (answer[0] == 'u' && !taken.empty()) {
      taken.pop_back();
      run_.emplace(text_.net());
      for (const Firing& firing : taken) run_->fire(firing);
    } else {
      out_ << "  '" << answer << "' is none of the choices\n";
    }
    return enabled;
  }

  const Arguments& arguments_;
  StateText text_;
  std::mt19937_64 random_;
  std::ostream& out_;
  Supervisor supervisor_;
  std::optional<ConcreteRun> run_;
};

}  // namespace

ExitCode simulate(const Arguments& arguments, Cluster& /*cluster*/) {
  const OutputFile traceFile(arguments.traceFile, OutputFile::Kind::Trace, arguments.force);
  if (arguments.interactive && arguments.model == "-")
    throw InputError("--interactive reads your choices from standard input, so give the model as a file");
  std::optional<LoadingWatch> watch(std::in_place, arguments, [&](bool /*timedOut*/) {
    std::cerr << "Stopped by --time-limit before the model was loaded.\n";
    if (arguments.json)
      std::cout << R"({"status": "stopped", "stopped_by": "time-limit", "trace": []})" << '\n';
  });
  const Job job = loadJob(arguments);
  const Net net = readModel(job);
  Simulation simulation(arguments, net);
  watch.reset();
  printWarnings(net.warnings, arguments);
  std::string_view status = "error";
  std::string failure;
  try {
    status = simulation.perform();
  } catch (const ModelError& error) {
    failure = error.what();
    std::cout.flush();
    std::cerr << net.diagnostic(error.at, "error", failure) << '\n';
  }
  const auto write = [&](std::ostream& out) {
    JsonWriter json(out);
    json.object([&] {
      json.field("status", status);
      if (simulation.timedOut) json.field("stopped_by", "time-limit");
      json.field("seed", arguments.seed);
      writeModelFields(json, job);
      if (!failure.empty()) json.field("error", failure);
      writeSteps(json.key("trace"), net, simulation.taken);
    });
  };
  if (arguments.json) write(std::cout);
  if (!arguments.traceFile.empty()) traceFile.write(write);
  if (simulation.timedOut)
    std::cerr << "Stopped by --time-limit after " << counted(simulation.taken.size(), "step") << ".\n";
  return !failure.empty() || status == "assertion" ? kPropertyFalse
         : simulation.timedOut                     ? kStopped
                                                   : kSuccess;
}

}  // namespace pidmc::cli
