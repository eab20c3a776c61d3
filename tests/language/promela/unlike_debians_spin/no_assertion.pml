// verdict assertions: true
// status: decided
int ticks;
active proctype clock() { if :: skip; false :: do :: ticks++ od fi }
