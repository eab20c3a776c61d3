// verdict assertions: false
// trace_length assertions: 1
// verdict never_stuck: false
init { assert(false); false }
