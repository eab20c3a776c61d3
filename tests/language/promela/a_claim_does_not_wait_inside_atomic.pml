// verdict never: true
byte x;
active proctype p() { x = 1; x = 2 }
never { do :: atomic { x == 1; x == 2 } -> break :: true od }
