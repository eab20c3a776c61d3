// error 2:32: this blocks inside a d_step
byte x; init { d_step { x = 1; x == 2 } }
