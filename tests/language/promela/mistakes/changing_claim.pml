// error 2:31: not supported in a never claim
byte x; init { skip } never { x++ }
