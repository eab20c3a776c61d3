// error 2:15: never closed
init { skip } /* and
