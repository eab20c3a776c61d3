// verdict assertions: true
// verdict never_stuck: true
#define SAY(format, ...) printf(format, ## __VA_ARGS__)
chan lone = [1] of { bit };
byte x;
active proctype p() {
  x++; // this goes on \
  x++;
  assert(x == 1 && '\0' == '0');
  lone!2; lone?x; assert(x == 2);
  SAY("none"); SAY("%d", x);
  select (x : 'a' .. 'c')
}
