// error 2:22: did you mean 'count'
byte count; init { ; cuont++ }
