// error 2:31: the index 2 is outside
byte a[2]; init { a[0] = 2; a[a[0]] = 1 }
