-- Edits the open page.hei as a person would, and writes what Neovim shows to seen.json.
local seen = {}

local function await(what, condition)
  assert(vim.wait(90000, condition, 10), "timed out waiting for " .. what)
end

local function keys(typed)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(typed, true, false, true), "tx", false)
end

local function ask(question)
  local replies = vim.lsp.buf_request_sync(0, "textDocument/" .. question, vim.lsp.util.make_position_params(), 90000)
  return select(2, next(replies)).result
end

local function edit()
  seen.filetype = vim.bo.filetype
  await("an error", function() return #vim.diagnostic.get(0) > 0 end)
  local problem = vim.diagnostic.get(0)[1]
  seen.marked = vim.api.nvim_buf_get_text(0, problem.lnum, problem.col, problem.end_lnum, problem.end_col, {})[1]

  keys("/touper<CR>cwtoupper<Esc>")
  await("the error to go", function() return #vim.diagnostic.get(0) == 0 end)

  keys("Go😀 <box wi<Esc>")
  vim.o.virtualedit = "onemore"
  keys("l")
  local edits = vim.tbl_filter(function(item) return item.label == "width" end, ask("completion").items)
  vim.lsp.util.apply_text_edits({ edits[1].textEdit }, vim.api.nvim_get_current_buf(), "utf-16")
  seen.completed = vim.fn.getline("$")
  seen.symbols = vim.tbl_map(function(symbol) return symbol.name end, ask("documentSymbol"))

  keys("0fb")
  local page = vim.api.nvim_get_current_buf()
  vim.lsp.buf.hover()
  await("the hover's window", function() return #vim.api.nvim_list_wins() > 1 end)
  local window = vim.api.nvim_list_wins()[2]
  seen.hover = table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false), "\n")

  vim.lsp.buf.definition()
  await("the jump", function() return vim.api.nvim_get_current_buf() ~= page end)
  seen.target = { vim.fn.expand("%:t"), vim.fn.line("."), vim.fn.getline("."):sub(vim.fn.col(".")) }
  seen.servers = #vim.lsp.get_active_clients()
end

seen.failure = select(2, pcall(edit))
vim.fn.writefile({ vim.fn.json_encode(seen) }, "seen.json")
vim.cmd("qall!")
