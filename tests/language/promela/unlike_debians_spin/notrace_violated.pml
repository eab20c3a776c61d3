// verdict notrace: false
chan c = [2] of { byte };
active proctype p() { if :: c!1 :: c!2 fi; c!1 }
notrace { c!1; c!1 }
