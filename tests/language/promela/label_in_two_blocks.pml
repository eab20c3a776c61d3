// verdict assertions: true
// verdict never_stuck: true
byte x;
active proctype p() { { x++; L: x++; if :: x < 3 -> goto L :: else fi }; { x++; L: x++; if :: x < 8 -> goto L :: else fi }; assert(x == 8) }
