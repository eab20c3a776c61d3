// verdict assertions: false
byte x; init priority 2 { x = 1; assert(x == 0) }
