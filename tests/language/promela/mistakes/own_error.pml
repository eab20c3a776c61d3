// error 3:1: N is too small
#if 1
#error N is too small
#endif
init { skip }
