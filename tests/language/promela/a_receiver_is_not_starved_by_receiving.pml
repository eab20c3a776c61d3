// As under pan -f, a rendezvous counts as a step of both processes, but is owed only to the sender.
// options: --weak-fairness
// verdict busy: false
// verdict waiting: false
// verdict sending: true
chan r = [0] of { bit }; bit a, b, c;
active proctype sender() { do :: r!1; c = 1 od }
active proctype server() { do :: r?1 :: a = 1; do :: r?1 od od }
active proctype late() { r?1; b = 1 }
ltl busy { <> a } ltl waiting { <> b } ltl sending { <> c }
