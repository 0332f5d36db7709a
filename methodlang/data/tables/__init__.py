"""From the bytes of any file to its cells, and what its heading and numbers say."""
