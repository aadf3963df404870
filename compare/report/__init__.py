"""The report on one design, as a self-contained page."""
