// verdict assertions: true
byte order;
proctype late() { assert(order == 2 && _priority == 3); order = 3 }
init priority 9 {
  byte child = 0;
  child = run late() priority 3; order = 1; order = 2;
  set_priority(_pid, 2);
  assert(order == 3 && get_priority(_pid) == 2)
}
