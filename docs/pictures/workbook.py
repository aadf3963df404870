"""The floor of the template workbook."""

from .sheets import sheet_svg

PICTURES = {"workbook-floor.svg": lambda folder: sheet_svg(folder / "shop.xlsx", "Floor")}
