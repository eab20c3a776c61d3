// states: 5
byte x; init { byte i; atomic { for (i : 1 .. 40) { if :: x = 1 :: x = 0 fi } } }
