-- Neovim only: attaches the buffer to `heitml lsp`. One server takes all buffers, so that it sees unsaved includes.
local program = vim.g.heitml_program or "heitml"
if program == "" or vim.fn.executable(program) == 0 then
  return
end

vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
vim.bo.tagfunc = "v:lua.vim.lsp.tagfunc"

local config = { name = "heitml", cmd = { program, "lsp" }, root_dir = vim.fn.getcwd() }
if vim.lsp.start then
  vim.lsp.start(config)
  return
end

-- Neovim 0.7 lacks vim.lsp.start.
if not vim.g.heitml_client then
  config.on_exit = vim.schedule_wrap(function()
    vim.g.heitml_client = nil
  end)
  vim.g.heitml_client = vim.lsp.start_client(config)
end
vim.lsp.buf_attach_client(0, vim.g.heitml_client)
