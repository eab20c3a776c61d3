// warning 4:25: comment
byte x;
active proctype p() {
  x++;  // see C:\models\
  assert(x == 2)
}

