// verdict assertions: true
mtype = { a, b, c }; mtype = { d, e }; mtype:fruit = { apple, pear }
init { mtype:fruit f = apple; assert(a == 3 && c == 1 && d == 5 && e == 4 && f == 2 && pear == 1) }
