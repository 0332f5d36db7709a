"""The output of `backtest`."""
