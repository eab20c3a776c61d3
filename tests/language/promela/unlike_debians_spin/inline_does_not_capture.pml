// verdict assertions: true
inline f(a) { byte t = 1; a = a + t }
active proctype p() { byte t = 5; f(t); assert(t == 6) }
