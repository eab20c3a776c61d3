#pragma once

#include <unordered_map>
#include <vector>

#include "formats/input/names.hpp"
#include "formats/input/xml.hpp"

namespace pidmc::pnml {

/// The columns of a sort: products are flattened, and a dot has none.
using Sort = std::vector<Domain>;

struct Partition {
  Domain base;
  std::vector<Value> classOf;  ///< for each value of `base`, from its least on
};

/// The sorts, variables and operators of a symmetric net. Each enumeration and each partition becomes an enum
/// of the net when it is first used.
class Declarations {
 public:
  Declarations(Net& net, const input::Reporter& reporter) : net_(net), reporter_(reporter) {}

  /// Indexes all that is declared in or below `element`.
  void scan(xml::Node element);

  /// The declarations that `user` refers to in the given attribute.
  xml::Node findSort(xml::Node user, const char* attribute) const;
  xml::Node findVariable(xml::Node user) const;
  xml::Node findOperator(xml::Node user) const;

  Sort sort(xml::Node element);
  /// The sort written as the only child of `element`.
  Sort sortIn(xml::Node element);

  /// The domain and the value of an `<feconstant>` or a `<partitionelement>`.
  std::pair<Domain, Value> member(xml::Node constant);
  /// Null unless `domain` is the enum of a partition.
  const Partition* partition(const Domain& domain) const;

  Value integer(xml::Node element, const char* attribute) const;

 private:
  xml::Node find(const input::NameIndex& index, xml::Node user, const char* attribute) const;
  Sort build(xml::Node element);
  Sort product(xml::Node element);
  Domain enumeration(xml::Node element, xml::Node named, std::string_view memberTag);
  Domain readPartition(xml::Node element);

  Net& net_;
  const input::Reporter& reporter_;
  std::vector<xml::Node> declared_;
  input::NameIndex sorts_{"sort", "declare it"};
  input::NameIndex variables_{"variable", "declare it"};
  input::NameIndex operators_{"constant or operator", "declare it"};
  input::UniqueNames enumNames_;
  // These two are keyed by the offsets of elements.
  std::unordered_map<size_t, Sort> built_;
  std::unordered_map<size_t, Value> ordinals_;
  std::unordered_map<uint32_t, Partition> partitions_;
  size_t nesting_ = 0;
};

}  // namespace pidmc::pnml
