// verdict assertions: true
byte i;
active proctype p() {
  do
  :: d_step { i < 3 -> i++ }
  :: d_step { else -> i = i + 10 }; break
  od;
  assert(i == 13)
}
