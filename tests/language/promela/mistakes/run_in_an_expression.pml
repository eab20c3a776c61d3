// error 2:39: this 'run' might start a process in a test that fails
proctype P() { skip } init { 1 == 1 + run P() }
