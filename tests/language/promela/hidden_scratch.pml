// options: --reduction none
// states: 2
// warnings: none
hidden byte spare; hidden int rounds; byte a = 1, b;
active proctype swap() { do :: d_step { spare = a; a = b; b = spare; rounds++ } od }
