autocmd BufNewFile,BufRead *.tnet setfiletype tnet
