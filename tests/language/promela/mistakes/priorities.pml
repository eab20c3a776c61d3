// error 2:21: 'priority' is not supported
active proctype P() priority 2 { skip }
