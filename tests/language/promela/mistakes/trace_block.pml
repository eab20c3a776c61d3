// error 2:15: 'trace' is not supported
init { skip } trace { skip }
