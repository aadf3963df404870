"""Heuristic methods: the paper's GA, tabu search and hybrid, and a tuned search."""
