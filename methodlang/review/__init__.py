"""From programs and results to what a reviewer asks of them."""
