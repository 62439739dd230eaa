-- gelid for Neovim 0.7 and later. Copy this into your init.lua, or load it with dofile().

local client

local function attach(event)
  if not client or vim.lsp.client_is_stopped(client) then
    -- To name the grammar, add init_options = { grammar = 'ace/config.tdl' }.
    local config = { name = 'gelid', cmd = { 'gelid', 'lsp' }, root_dir = vim.fn.getcwd() }
    client = vim.lsp.start and vim.lsp.start(config, { bufnr = event.buf }) or vim.lsp.start_client(config)
  end
  if not client then
    return
  end
  vim.lsp.buf_attach_client(event.buf, client)
  vim.bo[event.buf].omnifunc = 'v:lua.vim.lsp.omnifunc'
  vim.keymap.set('n', 'gd', vim.lsp.buf.definition, { buffer = event.buf })
  vim.keymap.set('n', 'K', vim.lsp.buf.hover, { buffer = event.buf })
  if type(vim.lsp.inlay_hint) == 'table' then
    vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
  end
end

-- The server leaves a text file alone unless it is a suite.
vim.api.nvim_create_autocmd({ 'BufReadPost', 'BufNewFile' }, {
  pattern = { '*.gel', '*.stuf', '*.fcfg', '*.pcfg', '*.cfg', '*.tdl', '*.txt' },
  callback = attach,
})
