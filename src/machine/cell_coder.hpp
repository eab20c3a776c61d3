#pragma once

#include <optional>

#include "machine/descent_code.hpp"
#include "machine/earlier_steps.hpp"
#include "machine/fixed_code.hpp"
#include "pid/names.hpp"

namespace pidmc::machine {

/// One of several equal subtrees in a row, which no link tells apart: `size` nodes from `begin` on.
/// Exchanging two replicas is an automorphism of the state, so the steps of one stand for those of the
/// others.
struct Replica {
  uint32_t begin, size;
  uint32_t copy, copies;
  uint32_t outer;  ///< the replica that it is in; 0 for none
};

/// Turns cells into a key, and back. This is part of the store format.
///
///     key = 01 fixed varying... [forest] [links]           each of the first two a Record
///
/// General keys start with 1, so the two never meet.
///
/// A successor's key is made from its predecessor's: fixed fields are changed in place, only the labels that
/// the step has touched are written anew, and parts that it has left alone are copied.
class CellCoder {
 public:
  /// In words. A longer key is left to the general form, so that room for a key can be set aside before it is
  /// written.
  static constexpr size_t kLongestKey = 4096;

  CellCoder(const CellMap& map, const Interrupt& interrupt);

  static bool isRegular(KeyView key) { return key[0] >> 62 == 1; }

  /// Makes all cells blank, for a state that comes from elsewhere.
  void clear(Value* cells);
  /// Throws KeyError and NeedsRoom.
  void decode(KeyView key, Value* cells);

  /// These write up to kLongestKey words and return their number, or 0 for an irregular state. A `renaming`
  /// gets the name that each node has once that key is decoded; a node's own name is 1 less than its number.
  size_t encode(const Value* cells, uint64_t* key, Name* renaming);
  size_t encodeAfter(const Value* cells, std::span<const Change> changes, uint64_t* key);
  size_t encodeAfter(const Value* cells, std::span<const Change> changes, uint64_t* key, Name* renaming);

  /// Why the last state was irregular.
  const Obstacle& obstacle() const { return *obstacle_; }

  // Of the decoded state.
  TokenCounts tokenCounts() const { return tokens_; }
  const Replica* replicas() const { return replicas_.data(); }
  const uint32_t* replicaOf() const { return replicaOf_.data(); }  ///< by node: the innermost
  bool hasReplicas() const { return replicas_.size() > 1; }
  std::span<const Forest::Node> nodes() const {
    return std::span(forest_.nodes).first(labels_.lastNode() + 1).subspan(firstNode_);
  }

  bool sawOrphan() const { return descent_.sawOrphan(); }

  const KeySchema& schema() const { return schema_; }
  const LabelCode& labels() const { return labels_; }
  const DescentCode& descent() const { return descent_; }

 private:
  /// What has to be written anew when a cell changes. The flags rise with the work, and are compared by that.
  struct Effect {
    enum : uint8_t {
      kFixed = 1,
      kVarying = 2,
      kLabel = 4,
      kMembers = 8,
      kTarget = 16,
      kLinks = 32,
      kFamily = 64
    };

    uint8_t parts = 0;
    uint16_t node = 0;   ///< whose label; for kMembers, the first node of the mask's word
    uint32_t index = 0;  ///< of a fixed field, or of a varying record
  };
  struct Run {
    uint32_t begin, size, copies;
  };

  void noteEffects();
  void noteRecord(const Field* field, const Field* end, Address shift, Effect effect);
  void noteRelation(const Relation& relation, size_t depth, Address shift);

  void clearNodes(Value* cells);
  void readNodes(WordReader& in);
  void readChildren(WordReader& in, uint32_t above);
  void findReplicas();

  size_t encodeRest(const Value* cells, std::span<const Change> changes, uint8_t parts, bool fixedIsDone,
                    uint64_t* key);
  size_t encodeOnce(const Value* cells, std::span<const Change> changes, uint8_t parts, bool fixedIsDone,
                    uint64_t* key);
  void writeVarying(const Value* cells, std::span<const Change> changes, WordWriter& out);
  void relabel(const Value* cells, std::span<const Change> changes);
  bool writeNodes(const Value* cells, WordWriter& out, bool familyChanged);
  uint32_t dropInactive(uint32_t last);
  void rename(const uint32_t* positions, uint32_t last);
  size_t finish(WordWriter& out, uint64_t* key);
  bool refuse(Position at, const char* reason);

  const CellMap& map_;
  const KeySchema schema_;
  FixedCode fixed_;
  LabelCode labels_;
  LinkCode links_;
  DescentCode descent_;
  Forest forest_;
  const uint32_t firstNode_;  ///< the symmetric values before it are not folded
  const bool hasNodes_;
  std::vector<Effect> effects_;
  std::vector<std::pair<Address, Address>>
      unfixed_;  ///< the stretches of global cells that have no fixed field

  // The decoded state.
  std::vector<uint64_t> source_;
  size_t sourceWords_ = 0, sourceEnd_ = 0;
  std::vector<size_t> starts_;  ///< of each varying record, and of what follows them
  bool hasUnheld_ = false;
  Value* cells_ = nullptr;
  TokenCounts tokens_;
  std::vector<uint32_t> nodeAt_, replicaOf_;
  uint32_t positions_ = 0, replicasEnd_ = 0;
  std::vector<uint8_t> linked_;
  std::vector<Run> runs_;
  std::vector<Replica> replicas_;
  EarlierSteps earlier_;

  // The successor at hand.
  uint64_t stamp_ = 0;
  std::vector<uint64_t> relabelledAt_, rewrittenAt_;  ///< stamps, by node and by varying record
  std::vector<uint32_t> rewritten_;
  bool losesHold_ = false;
  Name* renaming_ = nullptr;
  std::vector<uint32_t> byPosition_, nextNames_;
  std::optional<Obstacle> obstacle_;
};

}  // namespace pidmc::machine
