"""Variants from a list of names, a delimited table, a MAF, a database's export or an Excel workbook.

1. `rows` cuts the file into rows of cells.
2. `headers` finds the header, and `columns` chooses columns by their headers and by what their `cells` hold.
3. `records` takes from each row what it says of its variant.
4. `table` takes a file through those steps, and then accounts for whatever they left out.
5. `reconciling` places a record on the genome, and holds its position, names and transcript against each other.
"""

# What `--column` can say of a column.
ROLES = ("variant", "chrom", "pos", "ref", "alt", "strand", "gene", "transcript", "sample", "id", "ignore")
