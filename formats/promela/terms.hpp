#pragma once

#include "formats/promela/exprs.hpp"
#include "formats/promela/layout.hpp"

namespace pidmc::promela {

/// One process.
struct Self {
  const Family* family = nullptr;  ///< null in a claim or a formula
  Expr instance;
};

/// A channel of a site.
struct Channel {
  const Site* site;
  Place queue;  ///< unless it is for rendezvous
};

/// Turns terms into expressions on the variables of the net. All of it may throw Mistake.
class Terms {
 public:
  Terms(const Layout& laidOut, Net& net)
      : layout(laidOut), analysis(laidOut.analysis), program(analysis.program), net_(net) {}

  // In terms.cpp.
  Integer integer(const Term& term, const Self& self);
  Expr truth(const Term& term, const Self& self);
  /// In the form of `slot`, and cut to its type.
  Expr valueFor(const Slot& slot, const Term& term, const Self& self);
  static Expr valueFor(const Slot& slot, const Integer& value, Position at);
  Expr numberFor(const Slot& slot, const Self& process, Position at);
  Expr areEqual(const Term& left, const Self& ofLeft, const Term& right, const Self& ofRight);
  /// Where a reference may lead. If no case holds, its index is outside its array.
  std::vector<Case<Place>> places(const Term& reference, const Self& self);
  Expr outside(const Term& reference);
  /// An expression that is a model error.
  Expr failure(const std::string& message, Position at);
  /// True, or that error.
  Expr atMostOne(std::vector<Expr> truths, const std::string& message, Position at);
  Place shared(uint32_t variable) const { return {{Op::Shared, variable}, net_.variables[variable].domain}; }
  void noteCorrection(Position at, const std::string& what) { net_.noteCorrection(kThirdReading, at, what); }
  /// The statement that stands for a warning. Each line has one at most.
  uint32_t warningAt(Position at, const std::string& message);
  Net& net() { return net_; }
  /// For a quantifier. Those before it belong to the transition.
  Expr newVariable() { return Expr::variable(variables++); }

  // In process_terms.cpp.
  Place frame(const Self& self) const;
  Expr place(const Self& self) const { return frame(self).field(Family::kPlace).expr; }
  /// For a folded process, this is only fit to be shown.
  Integer number(const Self& self) const;
  /// The instances that a family has room for, or for a Stack those that it has.
  Expr instances(const Family& family) const;
  Expr someProcess(const Family& family, FunctionRef<Expr(const Self&)> holds);
  /// The same for each family.
  std::vector<Expr> someProcesses(FunctionRef<Expr(const Self&)> holds);
  Expr standsAt(const Self& self, FunctionRef<bool(const Node&)> test) const;
  Expr someStandsAt(std::string_view labelPrefix);
  /// Whether an option's statement could be executed, if there were no escapes. Unless `withPartner`, a
  /// rendezvous is taken to find one.
  Expr executable(const Control& control, uint32_t point, uint32_t option, const Self& self,
                  bool withPartner);
  /// With its escapes, and `provided`.
  Expr guard(const Control& control, uint32_t point, uint32_t option, const Self& self, bool withPartner);
  Expr canMove(const Control& control, uint32_t point, const Self& self);

  /// Whether a process of a higher priority can move.
  Expr isOutranked(const Self& self);
  /// The process that has a number, of whatever proctype.
  std::vector<Case<Self>> processesNumbered(const Term& number, const Self& self);
  Place priorityOf(const Self& self) const {
    return frame(self).field(layout.homes[program.proctypes[self.family->proctype].priority]);
  }

  // In channel_terms.cpp.
  /// If no case holds, it is no channel.
  std::vector<Case<Channel>> channels(const Term& reference, const Self& self);
  Expr noChannel(const Term& reference);
  /// Set if a message does not have the site's number of fields.
  std::optional<Expr> misfit(const std::vector<Term>& terms, const Site& site);
  Integer channelNumber(const Site& site, const Self& owner, Integer index) const;
  Expr matches(const std::vector<Term>& pattern, const Site& site, const Place& message, const Self& self);
  /// A receive that could take part in a rendezvous.
  struct Receiver {
    uint32_t point, option;
    std::optional<uint32_t> inner;  ///< if that option is a d_step, the one that starts it
  };
  static uint32_t receiveOf(const Control& control, const Receiver& receiver);
  const std::vector<Receiver>& receivers(const Family& family, const Site& site);
  Expr accepts(const Receiver& receiver, const Self& other, const Node& send, const Site& site,
               const Self& self);

  const Layout& layout;
  const Analysis& analysis;
  const Program& program;
  Expr timeout = literal(0);
  std::map<uint32_t, Place> scratch;  ///< by declaration
  static constexpr uint32_t kFirstQuantified = 2;
  uint32_t variables = kFirstQuantified;

 private:
  Integer operation(const Term& term, const Self& self);
  Integer read(const Term& reference, const Self& self);
  Expr numbered(const Numbering& numbering, const Term& term, const Self& self);
  Expr numberRecord(const Numbering& numbering, const Integer& plain, const Self& folded = {}) const;
  std::vector<Case<Place>> elements(const Place& array, const Term& indexed, const Self& self);
  Integer shownNumber(const Numbering& numbering, const Place& value) const;

  std::vector<Case<Self>> processes(uint32_t proctype, const Term* wanted, const Self& self);
  Expr processTruth(const Term& term, const Self& self);
  Integer processValue(const Term& term, const Self& self);
  Expr isEnabled(const Self& process, Position at);
  Expr timeoutSeenFromOutside() const;

  Integer channelValue(const Term& term, const Self& self);
  Expr canCommunicate(const Node& node, const Self& self, bool withPartner);
  Expr hasMatch(const std::vector<Term>& pattern, const Channel& channel, bool isRandom, const Self& self);
  Expr fits(const Node& receive, const Self& other, const Node& send, const Site& site, const Self& self);

  Net& net_;
  std::map<std::string, size_t> failures_;
  size_t askingDepth_ = 0;  ///< of isEnabled()
  std::vector<LineIndex> lines_;
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> warnings_;                ///< by source and line
  std::map<std::pair<uint32_t, uint32_t>, std::vector<Receiver>> receivers_;  ///< by proctype and channel
};

}  // namespace pidmc::promela
