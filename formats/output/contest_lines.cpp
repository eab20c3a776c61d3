#include "output/contest_lines.hpp"

#include "run/summary.hpp"

namespace pidmc {
namespace {

/// In the contest's words.
std::string_view techniquesOf(const Job& job, std::string_view method) {
  if (method == "invariants" || method == "simplifier") return "TOPOLOGICAL";
  if (method == "state-equation" || method == "traps") return "SAT_SMT STRUCTURAL_REDUCTION";
  if (method.ends_with("walk")) return "RANDOM_WALK STRUCTURAL_REDUCTION";
  return method == "stubborn" || job.partialOrder ? "EXPLICIT STUBBORN_SETS" : "EXPLICIT";
}

}  // namespace

void ContestLines::print(const Store& store, bool last) {
  constexpr std::string_view kTechniques = " TECHNIQUES EXPLICIT\n";
  const Summary summary(store);
  printed_.resize(std::max<size_t>(1, summary.verdicts.size()));
  if (!store.record.job.check && !printed_[0]) {
    printed_[0] = summary.sawEveryState;
    if (summary.sawEveryState) {
      out_ << "STATE_SPACE STATES " << summary.states << kTechniques << "STATE_SPACE TRANSITIONS "
           << summary.edges << kTechniques << "STATE_SPACE MAX_TOKEN_IN_PLACE "
           << summary.tokens.mostOfOneValue << kTechniques << "STATE_SPACE MAX_TOKEN_PER_MARKING "
           << summary.tokens.total << kTechniques;
    } else if (last) {
      out_ << "CANNOT_COMPUTE\n";
    }
  }
  for (size_t slot = 0; slot < summary.verdicts.size(); ++slot) {
    const Verdict& verdict = summary.verdicts[slot];
    const Truth truth = verdict.truth;
    if (printed_[slot] || (truth == Truth::Unknown && !last)) continue;
    printed_[slot] = true;
    std::string name = store.net().properties[slot].name;
    std::replace_if(
        name.begin(), name.end(), [](unsigned char byte) { return byte <= ' '; }, '_');
    out_ << "FORMULA " << name << ' ';
    if (truth == Truth::Unknown) {
      out_ << "CANNOT_COMPUTE\n";
    } else {
      out_ << (verdict.bound          ? std::to_string(*verdict.bound)
               : truth == Truth::True ? "TRUE"
                                      : "FALSE")
           << " TECHNIQUES " << techniquesOf(store.record.job, verdict.method) << '\n';
    }
  }
  out_.flush();
}

}  // namespace pidmc
