// verdict never: false
// warning 5:23: state after
bit p = 1;
active proctype P() { do :: p = 1 od }
never { do :: accept: p od }
