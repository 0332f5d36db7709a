"""How a methodology would have done against what then happened."""
