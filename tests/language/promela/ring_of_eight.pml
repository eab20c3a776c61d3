// states: 41
#define N 8
chan wire[N] = [1] of { bit };
byte holders;
proctype node(chan left, right) { end: do :: left?_ -> holders++; assert(holders == 1); holders--; right!1 od }
init { byte i; atomic { for (i : 0 .. N-1) { run node(wire[i], wire[(i+1) % N]) }; wire[0]!1 } }
