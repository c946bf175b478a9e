"""Reading and writing the tables that people make: delimited text and Excel workbooks.

On the way in, `workbook` turns a sheet into rows of text, `sequence_layout` finds the delimiter, the header and the
columns, and `sequences` yields each sequence. `delimited` has what tables of variants need too. On the way out,
`converting` turns our TSV into CSV or a workbook.
"""
