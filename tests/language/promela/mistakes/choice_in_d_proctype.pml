// error 3:25: more than one way
byte x;
active D_proctype p() { if :: x = 1 :: x = 2 fi }
init { skip }
