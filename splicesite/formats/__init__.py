"""Reading and writing files, with no science in it.

`files` opens every input and replaces every output. Between the two, a folder for each family of formats does the
parsing: `genome`, `annotation`, `vcf` and `tables`. `spans`, `columns` and `pieces` handle fields as arrays.
"""
