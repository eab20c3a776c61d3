// states: 2
typedef S { byte a; byte b }
hidden S s; hidden byte row[2], count; byte out;
active proctype P() { do :: d_step { s.a = 1; row[0] = s.a; row[1] = 2; out = row[0] + row[1]; count++ } od }
