"""Reading a gene annotation, in any of its formats, as one table of transcripts.

`reading` recognises the format. `gff` takes GTF and GFF through `rows` (split the lines), `kinds` (read their words),
`features` (find each row's owner) and `shapes` (build exons and CDS). `tables` reads BED12 and genePred, and `flatfile`
GenBank and EMBL. All end in `transcript_columns`, with their warnings in `notes`.
"""
