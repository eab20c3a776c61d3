// verdict trace: false
chan c = [0] of { byte };
active proctype p() { c!1; c!2 }
active proctype q() { c?_; c?_ }
trace { c!1; c!1 }
