#include "temporal/note_layout.hpp"

namespace pidmc {

NoteLayout::NoteLayout(const Net& net) : constraints(Net{}), symmetricNames(firstNames(net).back()) {
  for (const Property& property : net.properties) {
    if (!property.restsOn(Property::Basis::Runs)) continue;
    if (constraints.paidBy.empty()) constraints = FairnessConstraints(net);
    if (property.followed.empty() || !property.undecidable.empty()) continue;
    const Atoms atoms(property);
    const auto bits = Section::bitOf({static_cast<uint32_t>(atoms.all().size()), false});
    sections.push_back({&property, Tuples(net, property.followed), atoms, (bits + 15) / 16});
  }
}

Shapes::Shapes(storage::PagedArray<Value> stored) : stored_(std::move(stored)) {
  for (uint64_t at = 0; at < stored_.size(); ++saved_) {
    Shape shape{static_cast<uint32_t>(stored_[at]), static_cast<uint32_t>(stored_[at + 1]),
                std::vector<Value>(static_cast<size_t>(stored_[at + 2]))};
    stored_.copy(at + 3, shape.data.size(), shape.data.data());
    at += 3 + shape.data.size();
    numberOf(shape);
  }
}

uint16_t Shapes::numberOf(const Shape& shape) {
  const Lock lock(mutex_);
  if (const auto known = numbers_.find(shape); known != numbers_.end()) return known->second;
  const auto number = static_cast<uint16_t>(numbers_.size());
  if (number != kTooMany) numbers_.emplace(shape, number);
  return number;
}

std::vector<Shapes::Shape> Shapes::all() const {
  const Lock lock(mutex_);
  std::vector<Shape> shapes(numbers_.size());
  for (const auto& [shape, number] : numbers_) shapes[number] = shape;
  return shapes;
}

storage::SavedArray Shapes::save() {
  for (const std::vector<Shape> shapes = all(); saved_ < shapes.size(); ++saved_) {
    const Shape& shape = shapes[saved_];
    for (const Value word : {Value{shape.constraint}, Value{shape.names}, std::ssize(shape.data)})
      stored_.append(word);
    stored_.append(shape.data.data(), shape.data.size());
  }
  return stored_.save();
}

}  // namespace pidmc
