// error 2:8: 'c_code' is not supported
init { c_code { x++; } }
