// warning 4:37: a macro makes '!!'
#define NOT !
chan c = [2] of { byte }; byte x;
active proctype P() { c!!1; c?x;   c!NOT x }
