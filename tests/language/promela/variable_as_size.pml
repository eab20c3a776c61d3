// verdict assertions: true
// verdict never_stuck: true
byte N = 3; byte a[N];
active [N] proctype p() { a[_pid] = 1 }
