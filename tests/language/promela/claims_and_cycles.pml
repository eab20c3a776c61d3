// options: --non-progress
// verdict never: false
// verdict no_acceptance_cycle: true
// verdict progress: false
// verdict ltl_0: true
byte x;
active proctype P() { x = 1; accept: x = 2; do :: x = 3; progress: x = 2 :: x == 2 od }
never { do :: skip :: x == 3 -> break od; accept: do :: x == 2 od }
ltl { always (P@accept implies x == 1) && [] <> x == 2 }
