"""Reading and writing the tables that people make: delimited text and Excel workbooks.

`workbook` turns a sheet into text, and our own TSV into a sheet. `delimited` cuts text into rows of cells for every
reader. `sequence_layout` then finds the header and the columns of a table of sequences, and `sequences` yields each.
"""
