// status: error
// error 4:34: division
hidden byte h = 1;
active proctype P() { h = 0; h = 4 / h }
