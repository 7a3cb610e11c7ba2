"""The Intermarket Trading System and CAES, Rules 5210 to 5266."""
