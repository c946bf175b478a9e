"""Variants from a list of names, a delimited table, a MAF or an Excel workbook."""
