#pragma once

#include "machine/cell_map.hpp"

// Bags, and sets that are no masks, keep their rows sorted, so that equal ones have equal cells.
namespace pidmc::machine {

/// Of a list of sorted rows, which starts with their number: the first whose first `length` cells are not
/// below `wanted`, or its end.
inline Value* lowerRow(Value* list, Address width, const Value* wanted, Address length) {
  Value low = 0;
  for (Value high = *list; low < high;) {
    const Value middle = (low + high) / 2;
    const Value* const row = list + 1 + middle * width;
    Address cell = 0;
    while (cell < length && row[cell] == wanted[cell]) ++cell;
    if (cell < length && row[cell] < wanted[cell]) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return list + 1 + low * width;
}

}  // namespace pidmc::machine
