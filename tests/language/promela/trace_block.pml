// verdict trace: true
mtype = { ask, tell };
chan c = [1] of { mtype };
active proctype p() { do :: c!ask; c?ask; c!tell; c?tell od }
trace { do :: c!ask; c!tell od }
