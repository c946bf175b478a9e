"""Reading a gene annotation, in any of its formats, as one table of transcripts.

`reading` recognises the format. `gff` takes GTF and GFF through `rows` (split the lines), `features` and its shortcut
`regular_gtf` (find each row's owner), `copies` (separate transcripts that share an owner), `shapes` (build exons and
CDS) and NCBI's `alignments`. `tables` reads BED12 and genePred, and `flatfile` GenBank and EMBL. All end in
`transcript_columns`, with their warnings in `notes`.
"""
