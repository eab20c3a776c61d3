// verdict assertions: true
byte x, y
inline twice(v) { return 2 * v }
init {
  x = 3
  -1
  y = twice(x)
  assert(x == 3 && y == (6
    - 0))
}
