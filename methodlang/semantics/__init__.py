"""From a syntax tree to a checked program: amendments applied; names, kinds and units resolved."""
