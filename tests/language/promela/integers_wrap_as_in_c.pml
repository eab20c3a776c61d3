// verdict assertions: true
typedef Bits { bit one; bit row[2] }
Bits bits; byte list[4] = {1, 2};
init {
  byte b = 255; short s = 32767; int i = 2147483647; unsigned u : 3 = 9; bool truth = 2;
  b++; s++; i++; bits.one = 3; bits.row[0] = 3;
  assert(b == 0 && s == -32768 && i < 0 && u == 1 && truth == 0 && bits.one == 1 && bits.row[0] == 3);
  assert((b - 7) / 2 == -3 && (b - 7) % 2 == -1 && (b - 8) >> 1 == -4 && (u << 31) < 0 && ~u == -2 && (u ^ 3) == 2);
  assert(list[3] == 2 && 'a' == 97 && (u -> 4 : 5) == 4)
}
