"""Exact methods: Pyomo formulations solved by HiGHS, and a branch and bound."""
