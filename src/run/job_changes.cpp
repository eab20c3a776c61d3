#include "run/job_changes.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>
#include <set>

#include "formats/read.hpp"
#include "run/job.hpp"
#include "run/summary.hpp"

namespace pidmc {
namespace {

namespace fs = std::filesystem;

/// A job's options as they are written on a command line, in the order that matters.
std::vector<std::string> optionsOf(const Job& job) {
  std::vector<std::string> options;
  const auto add = [&](bool isGiven, const std::string& flag, const std::string& value = {}) {
    if (isGiven) options.push_back(value.empty() ? flag : flag + " " + value);
  };
  for (const auto& [name, value] :
       std::map<std::string, std::string>(job.defines.rbegin(), job.defines.rend()))
    add(true, "-D", fmt::format("{}={}", name, value));
  add(!job.net.empty(), "--net", job.net);
  add(job.underlyingNet, "--underlying-net");
  add(job.initialMarking.has_value(), "--initial", "'" + job.initialMarking.value_or("") + "'");
  add(job.finalMarking.has_value(), "--final", "'" + job.finalMarking.value_or("") + "'");
  for (const Job::Formula& formula : job.formulas)
    add(true, fmt::format("--{}", nameOf(formula.kind)), "'" + formula.text.text + "'");
  for (const std::string& name : job.examinations) add(true, "--examination", name);
  add(job.weakFairness, "--weak-fairness");
  add(job.nonProgress, "--non-progress");
  add(job.reduction != Reduction::Auto, "--reduction", std::string(nameOf(job.reduction)));
  add(job.partialOrder, "--partial-order");
  add(job.decides(), "--methods",
      fmt::format("{}", fmt::join(std::set(job.methods.begin(), job.methods.end()), ",")));
  return options;
}

void compareOptions(const Job& stored, const Job& asked, std::vector<std::string>& found) {
  const std::vector<std::string> old = optionsOf(stored), now = optionsOf(asked);
  for (const std::string& option : old) {
    if (std::ranges::count(now, option) == 0) found.push_back("only the stored run has " + option);
  }
  for (const std::string& option : now) {
    if (std::ranges::count(old, option) == 0) found.push_back("only this one has " + option);
  }
  if (found.empty() && old != now) found.emplace_back("the properties are in another order");
}

/// If all that is included now was so then, nothing else can have been.
void compareIncludes(const Job& stored, const Job& asked, std::vector<std::string>& found) {
  const auto besideModel = [](const Job& job, const Source& source) {
    return fs::path(source.name)
        .lexically_relative(fs::path(job.model.name).parent_path().lexically_normal());
  };
  for (const Source& source : asked.includes) {
    const auto isSame = [&](const Source& old) {
      return old.text == source.text &&
             (old.name == source.name || besideModel(stored, old) == besideModel(asked, source));
    };
    if (std::ranges::none_of(stored.includes, isSame))
      found.push_back("the included " + source.name + " has changed");
  }
}

bool hasChanged(const Source& source, const fs::path& folder) {
  const fs::path path = (folder.empty() ? "." : folder) / source.name;
  std::error_code ignored;
  // What a name such as /dev/stdin leads to depends on the process.
  if (source.name.starts_with("/dev/") || source.name.starts_with("/proc/") ||
      !fs::is_regular_file(path, ignored) || access(path.c_str(), R_OK) != 0)
    return false;
  try {
    return loadSource(path).text != source.text;
  } catch (const InputError&) {
    return true;
  }
}

}  // namespace

std::vector<std::string> differences(const Job& stored, const Job& asked) {
  if (commandOf(stored) != commandOf(asked))
    return {fmt::format("the stored run is one of `{}`", commandOf(stored))};
  std::vector<std::string> found;
  compareOptions(stored, asked, found);
  if (stored.model.text != asked.model.text) {
    found.push_back(stored.model.name == asked.model.name ? "the model " + asked.model.name + " has changed"
                                                          : "its model is another one, " + stored.model.name);
  } else {
    compareIncludes(stored, asked, found);
  }
  if (!std::ranges::equal(stored.propertyFiles, asked.propertyFiles, {}, &Source::text, &Source::text))
    found.emplace_back("the files of --properties have changed");
  return found;
}

std::vector<std::string> filesChangedSince(const Job& stored) {
  std::vector<std::string> changed;
  const auto compare = [&](const Source& source) {
    if (hasChanged(source, stored.folder)) changed.push_back(source.name);
  };
  compare(stored.model);
  std::ranges::for_each(stored.includes, compare);
  std::ranges::for_each(stored.propertyFiles, compare);
  return changed;
}

}  // namespace pidmc
