// verdict no_acceptance_cycle: false
byte x;
active proctype p() { do :: x = 3; atomic { x = 1; accept: x = 0 } od }
