"""Doing the runs, here or elsewhere, and keeping their records."""
