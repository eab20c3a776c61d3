// options: --reduction none
// verdict assertions: true
proctype child() { skip }
init { byte first, second; first = run child(); _nr_pr == 1; second = run child(); assert(first == 1 && second == 1) }
