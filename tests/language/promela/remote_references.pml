// verdict own: true
// verdict enables: true
// verdict gone: true
proctype P(byte mine) { wait: mine == 2; mine = 3 }
init { atomic { run P(1); run P(2) } }
ltl own { [] (P[1]@wait -> P[1]:mine == 1) }
ltl enables { [] (!enabled(1) && (P[2]@wait -> enabled(2))) }
ltl gone { <> [] (P[2]:mine == 0) }
