// verdict assertions: false
byte x; bit done;
inline pick() { select (x : 1 .. 3) }
active proctype p() { pick(); done = 1 }
active proctype q() { byte seen; x != 0 -> seen = x; done; assert(seen == x) }
