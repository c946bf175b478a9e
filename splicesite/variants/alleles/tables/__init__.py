"""Variants from a list of names, a delimited table, a MAF, a database's export or an Excel workbook.

1. `rows` cuts the file into rows of cells, and finds its header.
2. `columns` chooses columns by their headers and by what their `cells` hold.
3. `records` takes from each row what it says of its variant, and `accounting` names whatever that leaves out.
4. `reconciling` places a record on the genome, and holds its position, names and transcript against each other.

`table` takes a file through the first three.
"""

# What `--column` can say of a column.
ROLES = ("variant", "chrom", "pos", "ref", "alt", "strand", "gene", "transcript", "sample", "id", "ignore")
