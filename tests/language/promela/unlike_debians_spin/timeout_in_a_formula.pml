// verdict waits: true
byte x;
init { x = 1; timeout -> x = 2 }
ltl waits { <> (timeout && x == 1) }
