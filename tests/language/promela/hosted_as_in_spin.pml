// verdict assertions: true
init { assert(__STDC_HOSTED__) }
