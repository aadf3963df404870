"""Routing tables, from delimited text or from a sheet of a workbook."""
