// error 3:40: outside
byte a[2]; byte x = 2;
active proctype p() { printf("%d\n", a[x]) }
