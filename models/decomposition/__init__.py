"""The decomposition bound: a search over the cells, with cuts from a linear program for the layout."""
