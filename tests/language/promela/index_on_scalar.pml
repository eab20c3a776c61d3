// verdict assertions: true
// verdict never_stuck: true
byte top = 9;
init { top[0] = 4; assert(top == 4) }
