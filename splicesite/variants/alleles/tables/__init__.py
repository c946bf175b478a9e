"""Variants from a list of names, a delimited table, a MAF, a database's export or an Excel workbook.

1. `rows` cuts the file into rows of cells. `lovd` first joins the sections of LOVD's download into one table.
2. `layout` finds the header, and `columns` chooses columns by their `headers` and by what their `cells` hold.
3. `records` takes from each row what it says of its variant, with `vep` for VEP's way of saying it.
4. `reconciling` places that on the genome, and holds the row's position, names and transcript against each other.

`table` takes a file through the first three.
"""
