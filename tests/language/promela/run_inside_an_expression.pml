// verdict assertions: true
byte x;
proctype Q() { end: false }
init { assert(run Q()); x = 1 + run Q() * 2; assert(x == 5); d_step { x = -run Q() + 4 }; assert(x == 1) }
