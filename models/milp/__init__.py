"""The two MILPs, built in Pyomo: the paper's formulation and one made for speed."""
