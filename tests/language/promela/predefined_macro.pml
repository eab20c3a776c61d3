// verdict assertions: true
// verdict never_stuck: true
active proctype p() {
#ifdef __linux__
skip
#else
assert(false)
#endif
}
