// verdict never: false
byte x;
active proctype p() { x = 1; x = 2; x = 3; x = 4 }
never { if :: true; true; true; x == 3 fi }
