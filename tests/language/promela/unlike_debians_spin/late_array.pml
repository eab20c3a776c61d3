// verdict assertions: false
byte served;
active proctype server() {
  served = 0;
  byte owed[2] = 1;
  served = owed[0] + owed[1];
  assert(served <= 1)
}
