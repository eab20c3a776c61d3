// verdict assertions: true
// verdict never_stuck: true
byte n;
inline bump() { n++ }
init { bump() bump(); assert(n == 2) }
