// error 3:24: 'z' is not declared
#define LONG (1 + 2 + 3)
init { byte x = LONG + z }
