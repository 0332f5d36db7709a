"""From text to a frozen syntax tree with spans and comments, and back."""
