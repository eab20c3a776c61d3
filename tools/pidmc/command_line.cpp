#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "arguments.hpp"
#include "console.hpp"
#include "decide/method.hpp"
#include "decide/solver_process.hpp"
#include "launcher.hpp"
#include "logic/examinations.hpp"
#include "machine/native_code.hpp"
#include "quantities.hpp"
#include "run/summary.hpp"

namespace pidmc::cli {
namespace {

using Parse = std::optional<uint64_t> (*)(std::string_view);

struct Quantity {
  const char* placeholder;
  Parse parse;
  const char* expected;
  uint64_t least = 0;
};

constexpr Quantity kCount{"N", parseCount, "a whole number"};
constexpr Quantity kThreads{"N", parseCount, "a whole number from 1 up", 1};
constexpr Quantity kMemory{"SIZE", parseBytes, "a size of at least 64M, such as 512M or 2G",
                           kSmallestMemoryCap};
constexpr Quantity kTime{"TIME", parseMilliseconds, "a time such as 500ms, 30s, 10m or 1h"};

std::string versionText() {
  const auto line = [](const std::string& part, const std::string& obstacle) {
    return "\n" + part + (obstacle.empty() ? ": yes" : ": no, " + obstacle);
  };
  return "pidmc " PIDMC_VERSION + line("native code", machine::NativeCode::obstacle()) +
         line("Z3", deciding::obstacleToZ3()) + line("MPI", obstacleToMpi());
}

/// As when a script's variable is not set.
std::string refuseEmptyName(const std::string& name) { return name.empty() ? "the name is empty" : ""; }

/// Shows after an option what it takes, and none of the parser's other marks.
class HelpFormatter : public CLI::Formatter {
 public:
  std::string make_option_opts(const CLI::Option* option) const override {
    std::string value = option->get_type_size() == 0 ? "" : option->get_type_name();
    if (value.starts_with(':')) value.erase(0, 1);
    return value.empty() ? value : " " + value;
  }
};

/// Adds options to one command.
class Builder {
 public:
  Builder(CLI::App& app, Arguments& arguments, const std::string& name, Arguments::Command command,
          const std::string& purpose, const std::string& example)
      : command_(*app.add_subcommand(name, purpose)), arguments_(arguments) {
    command_.footer("Example:\n  pidmc " + name + " " + example);
    command_.add_flag("--warnings-as-errors", arguments.warningsAsErrors,
                      "End with exit code 2 if there is a warning");
    command_.callback([&arguments, command, name] {
      arguments.command = command;
      arguments.collective = command == startRun || command == resumeRun;
      arguments.job.check = name == "check" || name == "decide";
      if (name == "decide" && arguments.job.methods.empty()) arguments.job.methods = deciding::methodNames();
    });
  }

  CLI::App* operator->() { return &command_; }

  Builder& model() {
    Job& job = arguments_.job;
    option("MODEL", "", arguments_.model,
           "A .tnet, Promela, PNML, TINA (.net, .ndr) or LoLA file, gzipped or not; - reads standard input")
        ->required();
    repeatable("-D,--define", "NAME=VALUE",
               "Override a constant, or define a macro of Promela; NAME alone is NAME=1",
               [&job](const std::string& text) {
                 const size_t equals = text.find('=');
                 job.defines.emplace_back(text.substr(0, equals),
                                          equals == std::string::npos ? "1" : text.substr(equals + 1));
               });
    option("--net", "ID", job.net, "Which net to read from a file that holds several");
    command_.add_flag("--underlying-net", job.underlyingNet,
                      "Drop what cannot be honoured, such as time intervals, and go on");
    option("--initial", "MARKING", job.initialMarking, "Start from this marking instead, such as 'p=1, q=2'");
    option("--final", "MARKING", job.finalMarking, "The marking in which a workflow should end");
    return *this;
  }

  /// `placeholder` stands for its value in the help.
  template <class Target>
  CLI::Option* option(const std::string& name, const std::string& placeholder, Target& target,
                      const std::string& help) {
    return command_.add_option(name, target, help)->type_name(placeholder);
  }

  CLI::Option* option(const std::string& name, const std::string& placeholder,
                      std::optional<std::string>& target, const std::string& help) {
    return command_
        .add_option_function<std::string>(
            name, [&target](const std::string& text) { target = text; }, help)
        ->type_name(placeholder);
  }

  Builder& store() {
    option("STORE", "", arguments_.store, "The directory of a run")->required()->check(refuseEmptyName);
    return *this;
  }

  Builder& output(const std::string& name, std::string& path, const std::string& help) {
    option(name, "FILE", path, help)->check(refuseEmptyName);
    command_.add_flag("--force", arguments_.force, "Replace that file, whatever it holds");
    return *this;
  }

  Builder& json() {
    command_.add_flag("--json", arguments_.json,
                      "Print one JSON object on standard output, and nothing else there");
    return *this;
  }

  Builder& resources() {
    Tuning& tuning = arguments_.tuning;
    quantity("--memory", kMemory,
             withDefault("Cap on resident memory", "half of the machine's or its cgroup's"),
             [&tuning](uint64_t bytes) { tuning.memory = bytes; });
    return quantity("--threads", kThreads, withDefault("Threads", "the cores that the process may use"),
                    [&tuning](uint64_t threads) {
                      tuning.threads = static_cast<uint32_t>(std::min<uint64_t>(threads, 1024));
                    });
  }

  Builder& newRun() {
    Arguments& arguments = arguments_;
    option("--store", "DIR", arguments.store,
           "The run's directory; a run of the same job in it goes on (default: a temporary one)")
        ->check(refuseEmptyName);
    command_
        .add_option_function<std::string>(
            "--reduction",
            [&arguments](const std::string& name) { arguments.reduction = reductionWithName(name).value(); },
            "How far states that differ in pids alone are folded (default: auto)")
        ->type_name("")
        ->check(CLI::IsMember(std::vector<std::string>(kReductionNames.begin(), kReductionNames.end())));
    return *this;
  }

  Builder& timeLimit() {
    return quantity("--time-limit", kTime, "Stop after this long", [&arguments = arguments_](uint64_t time) {
      arguments.timeLimit = std::chrono::milliseconds(time);
    });
  }

  Builder& running() {
    Arguments& arguments = arguments_;
    resources();
    quantity("--checkpoint-every", kTime, withDefault("Time between checkpoints", "30s"),
             [&arguments](uint64_t time) {
               arguments.tuning.checkpointMilliseconds = std::max<uint64_t>(1, time);
             });
    quantity("--max-states", kCount, "Stop once the store holds this many states",
             [&arguments](uint64_t count) { arguments.limits.maxStates = count; });
    quantity("--max-depth", kCount, "Store the states up to this many steps away, then stop",
             [&arguments](uint64_t depth) { arguments.limits.maxDepth = depth; });
    timeLimit();
    output("--trace", arguments.traceFile,
           command_.get_name() == "explore" ? "Save the trace of a model error, for replay"
                                            : "Save the first counterexample or witness, for replay");
    json();
    command_
        .add_flag("--mcc", arguments.contest,
                  "Print the Model Checking Contest's STATE_SPACE or FORMULA lines")
        ->excludes("--json");
    command_.add_flag("--stats", arguments.stats,
                      "Also print which way the keys went, and the time of each phase");
    command_.add_flag("-q,--quiet", arguments.quiet, "Show no progress");
    return *this;
  }

  Builder& properties() {
    using Kind = Property::Kind;
    formula(Kind::Invariant, "Must hold in every state");
    formula(Kind::Reachable, "Must hold in some state");
    formula(Kind::Ltl, "Must hold on every fair run");
    formula(Kind::Ctl, "Must hold in the initial state");
    formula(Kind::Bound, "Find the largest value of an integer expression");
    Arguments& arguments = arguments_;
    command_.add_flag("--weak-fairness", arguments.job.weakFairness,
                      "Make every process weakly fair, as pan -f does");
    command_.add_flag("--non-progress", arguments.job.nonProgress,
                      "Also look for a Promela model's cycles without progress, as pan -l does");
    repeatable("--properties", "FILE",
               "A property file of the Model Checking Contest, or a formula file of LoLA",
               [&arguments](const std::string& path) { arguments.propertyFiles.push_back(path); });
    repeatable(
        "--examination", "",
        "A question of the Model Checking Contest that needs no file, or the soundness of a workflow net",
        [&arguments](const std::string& name) { arguments.job.examinations.push_back(name); })
        ->check(CLI::IsMember(std::vector<std::string>(kExaminations.begin(), kExaminations.end())));
    return *this;
  }

  Builder& quantity(const std::string& name, Quantity kind, const std::string& help,
                    const std::function<void(uint64_t)>& set) {
    command_
        .add_option_function<std::string>(
            name,
            [=](const std::string& text) {
              const std::optional<uint64_t> value = kind.parse(text);
              if (!value || *value < kind.least)
                throw CLI::ValidationError(name, "'" + text + "' is not " + kind.expected);
              set(*value);
            },
            help)
        ->type_name(kind.placeholder)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
    return *this;
  }

 private:
  std::string withDefault(const std::string& help, const std::string& usual) const {
    return help + " (default: " + (command_.get_name() == "resume" ? "the run's own, or else " : "") + usual +
           ")";
  }

  CLI::Option* repeatable(const std::string& name, const std::string& placeholder, const std::string& help,
                          const std::function<void(const std::string&)>& add) {
    return command_.add_option_function<std::string>(name, add, help)
        ->type_name(placeholder)
        ->trigger_on_parse();
  }

  /// A formula from the command line is named by its text.
  void formula(Property::Kind kind, const std::string& help) {
    Job& job = arguments_.job;
    const std::string flag = "--" + std::string(nameOf(kind));
    repeatable(flag, "EXPR", help, [&job, kind, flag](const std::string& text) {
      job.formulas.push_back({kind, text, {flag, text}});
    });
  }

  CLI::App& command_;
  Arguments& arguments_;
};

void addStoreCommands(CLI::App& app, Arguments& arguments) {
  Builder(app, arguments, "info", info,
          "Show a run's model, options, progress and results, also while it runs", "run1")
      .store()
      .json()
      ->add_flag("--finished", arguments.askFinished,
                 "Print nothing; exit with 0 if the run has finished, and 3 if resume has more to do")
      ->excludes("--json");

  Builder dumping(app, arguments, "dump", dump, "Print a run's states, or its graph",
                  "run1 --where 'count(slots) == 0' --limit 10 --format trees");
  dumping.store()
      .option("--format", "", arguments.format,
              "text (the default), jsonl, csv or trees for states; dot or aut for the graph")
      ->check(CLI::IsMember({"text", "jsonl", "csv", "trees", "dot", "aut"}));
  dumping.option("--where", "EXPR", arguments.query.where, "Only states in which this holds");
  dumping
      .quantity("--depth", kCount, "Only the states of this layer",
                [&](uint64_t depth) { arguments.query.depth = depth; })
      .quantity("--limit", kCount, "At most this many states, the nearest first",
                [&](uint64_t limit) { arguments.query.limit = limit; })
      .resources();

  Builder(app, arguments, "verify", verifyStore, "Read a whole store and say whether it is sound",
          "run1 --deep")
      .store()
      .resources()
      .json()
      ->add_flag("--deep", arguments.deep, "Also check that every expanded state's successors are stored");

  Builder(app, arguments, "report", report, "Write a run on one self-contained HTML page", "run1 -o run.html")
      .store()
      .output("-o,--output", arguments.outputFile, "Where to write (default: standard output)");
}

void addModelCommands(CLI::App& app, Arguments& arguments) {
  Builder(app, arguments, "lint", lint,
          "Show a model's errors and warnings, its relations, and whether it is a strict t-net",
          "server.tnet")
      .model()
      .json()
      ->add_flag("--why-not-strict", arguments.whyNotStrict, "List what makes the model no strict t-net");

  Builder simulating(app, arguments, "simulate", simulate,
                     "Take a seeded random run, or choose each step yourself",
                     "server.tnet --seed 7 --steps 12");
  simulating.model()
      .quantity("--seed", kCount, "Seed of the random choices (default: 1)",
                [&](uint64_t seed) { arguments.seed = seed; })
      .quantity("--steps", kCount, "Steps of a random run (default: 20)",
                [&](uint64_t steps) { arguments.steps = steps; })
      .timeLimit()
      .json();
  simulating
      ->add_flag("-i,--interactive", arguments.interactive, "Ask which step to take; reads standard input")
      ->excludes("--time-limit");
  simulating.output("--trace", arguments.traceFile, "Save the run, for replay");

  Builder(app, arguments, "replay", replay,
          "Run a saved trace step by step, and check that it shows what it claims", "fifo_lock.tnet bug.json")
      .model()
      .json()
      .option("TRACE", "", arguments.traceFile, "A file written by --trace")
      ->required();

  Builder converting(app, arguments, "convert", convert, "Write a net as .tnet, or unfolded as P/T PNML",
                     "model.pnml -o model.tnet");
  converting.model().output("-o,--output,OUTPUT", arguments.outputFile,
                            "Where to write (default: standard output)");
  converting
      .option("--to,--format", "", arguments.format,
              "The format (default: by the output's extension, else tnet)")
      ->check(CLI::IsMember({"tnet", "pnml"}));
}

}  // namespace

std::optional<int> parseCommandLine(int argc, char** argv, bool print, Arguments& arguments) {
  CLI::App app(
      "A disk-backed model checker for threads that start threads: processes, Promela and Petri nets.",
      "pidmc");
  app.formatter(std::make_shared<HelpFormatter>());
  app.set_version_flag("--version", versionText);
  app.footer(
      "Example:\n  pidmc check server.tnet -D CONNECTIONS=5 --store run1\n\n`pidmc COMMAND --help` lists a "
      "command's options.");
  app.require_subcommand(0, 1);
  Builder(app, arguments, "explore", startRun, "Visit every state and print the figures",
          "server.tnet -D CONNECTIONS=5 --store run1 --memory 2G")
      .model()
      .newRun()
      .running();
  Builder(app, arguments, "check", startRun,
          "Decide the model's properties or those given here; with none, that nothing gets stuck",
          "server.tnet --invariant 'threads <= 8' --trace bug.json")
      .model()
      .properties()
      .newRun()
      .running()
      ->add_flag("--partial-order", arguments.job.partialOrder,
                 "Leave out orders of independent steps; the figures are then not the model's, and traces "
                 "may be longer");
  Builder(app, arguments, "decide", startRun,
          "Like check, but by any means: it gives verdicts without counts, often without seeing every state",
          "model.pnml --properties ReachabilityCardinality.xml --time-limit 1m")
      .model()
      .properties()
      .newRun()
      .running()
      .option("--methods", "", arguments.job.methods, "Use only these, with commas between them")
      ->allow_extra_args(false)
      ->delimiter(',')
      ->check(CLI::IsMember(deciding::methodNames()));
  Builder(app, arguments, "resume", resumeRun, "Go on with a run from its last checkpoint",
          "run1 --memory 4G --time-limit 8h")
      .store()
      .running();
  addStoreCommands(app, arguments);
  addModelCommands(app, arguments);

  arguments.program = argc > 0 ? argv[0] : "pidmc";
  // `pidmc help check` is `pidmc check --help`.
  std::vector<const char*> words(argv, argv + argc);
  if (argc > 1 && words[1] == std::string_view("help")) {
    words.erase(words.begin() + 1);
    words.push_back("--help");
  }
  try {
    app.parse(static_cast<int>(words.size()), words.data());
  } catch (const CLI::Success& request) {
    return print ? app.exit(request) : kSuccess;
  } catch (const CLI::ParseError& error) {
    if (!print) return kSuccess;
    const std::string command =
        app.get_subcommands().empty() ? "" : app.get_subcommands()[0]->get_name() + " ";
    arguments.json = std::find(argv, argv + argc, std::string_view("--json")) != argv + argc;
    arguments.contest = std::find(argv, argv + argc, std::string_view("--mcc")) != argv + argc;
    printFailure("error: " + std::string(error.what()) + "\nSee `pidmc " + command + "--help`.", arguments,
                 true);
    return kBadInput;
  }
  if (arguments.command != nullptr) return std::nullopt;
  if (print) std::cerr << app.help();
  return kBadInput;
}

}  // namespace pidmc::cli
