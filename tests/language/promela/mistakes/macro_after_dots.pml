// error 3:28: a macro needs a space
#define N 3
init { byte i; for (i : 0..N) { skip } }
