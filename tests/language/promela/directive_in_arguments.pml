// verdict assertions: true
// verdict never_stuck: true
#define GUARDED(body) atomic { body }
byte n;
init {
  GUARDED(
#ifdef WIDE
    n = 1
#else
    n = 2
#endif
  );
  assert(n == 2)
}
