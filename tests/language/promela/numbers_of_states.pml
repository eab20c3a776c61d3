// verdict assertions: false
byte x;
active proctype P() { x++; if :: x++ :: x-- fi; do :: x > 5 -> break :: else -> atomic { x++; x++ } od; end: x == 0 }
active proctype Q() { end: do :: pc_value(0) == 4 :: pc_value(0) == 12 -> x = 7 :: pc_value(0) == 15 -> assert(false) :: x == 1 && enabled(0) && pc_value(0) == 4 -> break od }
