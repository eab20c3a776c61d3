// verdict assertions: false
hidden byte seen[2]; byte bad;
active proctype P() { seen[1] = 1; d_step { seen[0] = 1; bad = seen[1] }; assert(bad == 0) }
