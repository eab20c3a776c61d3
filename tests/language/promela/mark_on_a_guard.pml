// options: --non-progress
// verdict progress: true
byte x;
active proctype P() { do :: progress: x = 1 - x od }
