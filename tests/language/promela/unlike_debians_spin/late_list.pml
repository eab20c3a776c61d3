// verdict assertions: true
init { skip; byte row[3] = { 4, 5 }; assert(row[0] == 4 && row[2] == 5) }
