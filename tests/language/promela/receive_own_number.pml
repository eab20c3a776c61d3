// verdict assertions: true
// verdict never_stuck: true
chan c = [1] of { byte };
active proctype p() { c!0; c?_pid }
