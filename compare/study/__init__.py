"""Studies: many runs over shops, methods and seeds, cross-checked against each other and against a reference."""
