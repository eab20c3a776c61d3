// warning 3:19: is cut
byte b = 255; short s;
init { s = b + 1; b++; b = s }
