// verdict assertions: true
typedef Key { byte hi; byte lo }
chan q = [2] of { Key };
init { Key a, b; a.lo = 2; b.lo = 3; q!a; assert(q??[eval(a)]); assert(!(q??[eval(b)])) }
