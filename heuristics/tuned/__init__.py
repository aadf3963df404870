"""`tuned`: annealing over layout and cells alone, with every part routed at its best."""
