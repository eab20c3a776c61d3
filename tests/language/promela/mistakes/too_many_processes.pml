// error 2:42: too many processes
proctype P() { end: false } init { do :: run P() od }
