// error 2:39: 'run' inside an expression is not supported
proctype P() { skip } init { 1 == 1 + run P() }
