// error 2:36: has 1 fields, and this has 2
chan c = [1] of { byte }; init { ; c!1,2 }
