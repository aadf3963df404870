"""What a shop, a design and a result are; the plain checker; files; the generator."""
