"""The language server: what an editor shows about a methodology as it is typed."""
