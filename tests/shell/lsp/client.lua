-- Neovim's own client asks the server one thing after another, and writes the answers as JSON.
local answers = {}
local id = vim.lsp.start_client({ name = "tutti", cmd = { vim.env.TUTTI, "lsp" }, flags = { debounce_text_changes = 0 } })
vim.lsp.buf_attach_client(0, id)

local function diagnostics(count)
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end), "diagnostics")
  return vim.tbl_map(function(d) return { d.lnum, d.col, d.message } end, vim.diagnostic.get(0))
end

local function ask(method, params)
  params.textDocument = vim.lsp.util.make_text_document_params()
  local answer = vim.lsp.buf_request_sync(0, method, params, 60000)[id]
  assert(not answer.error, vim.inspect(answer.error))
  return answer.result
end

answers.opened = diagnostics(2)
vim.api.nvim_buf_set_lines(0, 1, 2, true, { "both = {riff riff}" })
answers.changed = diagnostics(1)
local use = { line = 1, character = 9 }
answers.definition = ask("textDocument/definition", { position = use })
answers.hover = ask("textDocument/hover", { position = { line = 3, character = 2 } })
answers.completion = ask("textDocument/completion", { position = { line = 1, character = 10 } })
answers.colours = ask("textDocument/semanticTokens/full", {})
local cursor = { line = 4, character = 1 }
local action = ask("textDocument/codeAction", { range = { start = cursor, ["end"] = cursor }, context = { diagnostics = {} } })[1]
vim.lsp.buf_request_sync(0, "workspace/executeCommand", action, 60000)
vim.fn.writefile({ vim.json.encode(answers) }, "answers.json")
