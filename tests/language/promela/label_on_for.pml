// verdict f: false
byte i;
active proctype p() { cs: for (i : 1 .. 3) { skip } }
ltl f { [] (p@cs -> (i == 0)) }
