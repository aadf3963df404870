"""`bnb`: branch and bound on cells, then on locations. It shares no model with the MILPs."""
