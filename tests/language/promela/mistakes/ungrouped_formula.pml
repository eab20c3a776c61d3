// options: --ltl 'a -> b && c'
// error 1:3: parentheses
bit a = 0, b = 0, c = 0;
active proctype p() { do :: c = 0 od }
