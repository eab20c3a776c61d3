// error 2:16: 'c' holds no channel
init { chan c; c!1 }
