// verdict assertions: false
chan ask = [0] of { bit }; chan tell = [0] of { bit }; bit inside;
active proctype P() { atomic { ask!1; goto L }; L: tell?_ }
active proctype Q() { atomic { ask?_; inside = 1; tell!1; inside = 0 } }
active proctype R() { end: atomic { inside && !P@L && _last == 1 -> assert(false) } }
