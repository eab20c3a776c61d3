// The start value 0 of `last` names one. The other three are counted, not told apart.
// folded: ["P 1, 2, 3"]
// states: 2
byte last;
active [4] proctype P() { end: do :: atomic { last != _pid -> last = _pid } od }
