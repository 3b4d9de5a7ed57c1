" Overrides Vim's guess from the content, which is often HTML. A file named only .heitml is configuration.
autocmd BufNewFile,BufRead *.hei,?*.heitml set filetype=heitml
autocmd BufNewFile,BufRead .heitml set filetype=cfg
