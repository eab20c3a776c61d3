// verdict assertions: true
// verdict never_stuck: true
byte n;
init { if :: n < 3 --> n++ fi; assert(n == 1) }
