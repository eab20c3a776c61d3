// verdict never5: false
chan c = [0] of { byte }; byte got;
active proctype S() { c!5 }
active proctype R() { byte x; end: do :: d_step { c?x; got = x } :: x == 9 -> break od }
ltl never5 { [] (got != 5) }
