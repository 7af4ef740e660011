"""`tutti lsp`: a language server. It runs no program, and writes no file."""
