// error 2:13: there is no label 'out'
init { goto out }
