// verdict assertions: true
byte x;
active proctype P() { L: atomic { x = 1; assert(!P@L) } }
