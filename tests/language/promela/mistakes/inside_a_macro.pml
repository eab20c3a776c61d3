// error 3:16: 'y' is not declared
#define BUMP(v) v = v + y
init { byte x; BUMP(x); x++ }
