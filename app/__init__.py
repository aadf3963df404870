"""Cellwright designs a cellular factory at least cost."""
