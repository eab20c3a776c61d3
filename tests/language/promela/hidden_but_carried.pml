// warning 3:13: it stays part of the state
// verdict assertions: true
hidden byte kept;
init { kept = 1; assert(kept == 1) }
