// error 3:30: a field is received into a variable
chan c = [1] of { byte };
active proctype p() { c!1; c?_pid }
