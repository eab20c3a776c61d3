// verdict assertions: true
// verdict never_stuck: true
byte order;
active proctype low() priority 1 { assert(order == 1) }
active proctype high() priority 5 { order = 1 }
