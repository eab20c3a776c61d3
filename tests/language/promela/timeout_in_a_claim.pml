// warning 4:15: pan may never
// verdict never: false
byte x; active proctype P() { x = 1; end: x == 2 }
never { do :: timeout -> break :: true od }
