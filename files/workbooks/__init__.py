"""Shops and results as .xlsx workbooks. Only these modules import openpyxl."""
