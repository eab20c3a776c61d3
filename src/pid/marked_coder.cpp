#include "pid/marked_coder.hpp"

#include <algorithm>
#include <array>

namespace pidmc {
namespace {

/// Only what a state is made of.
Net withPlacesForMarks(const Net& net, std::span<const Domain> otherTypes) {
  Net marked;
  marked.places = net.places;
  marked.symmetric = net.symmetric;
  marked.variables = net.variables;
  marked.processes = net.processes;
  marked.points = net.points;
  marked.places.push_back({"", {Domain::pid(), Domain{}}});
  for (const std::span<const Domain> types : {std::span<const Domain>(net.symmetric), otherTypes}) {
    for (const Domain& type : types) marked.places.push_back({"", {type, Domain{}}});
  }
  return marked;
}

}  // namespace

MarkedCoder::MarkedCoder(const Net& net, Relations kept, std::span<const Domain> otherTypes,
                         const Interrupt& interrupt)
    : ownPlaces_(net.places.size()),
      marked_(withPlacesForMarks(net, otherTypes)),
      coder_(marked_, Reduction::Auto, kept, interrupt) {}

std::vector<uint64_t> MarkedCoder::keyOf(const State& state, std::span<const Mark> marks) {
  State marked = state;
  marked.net = &marked_;
  marked.places.resize(marked_.places.size(), Bag(2));
  for (size_t position = 0; position < marks.size(); ++position) {
    size_t place = ownPlaces_;
    while (marked_.places.at(place).columns[0] != *marks[position].type) ++place;
    marked.places[place].add(std::array{marks[position].value, static_cast<Value>(position)}.data(), 1);
  }
  const KeyView key = coder_.keyOf(marked);
  return {key.begin(), key.end()};
}

}  // namespace pidmc
