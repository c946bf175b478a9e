"""Whether an allele was judged, and if not, why. docs/reference/site-effects.md gives the meanings."""

STATUSES = (
    "ok",
    "no_gene",
    "ambiguous_base",
    "contig_end",
    "ref_mismatch",
    "outside_contig",
    "unknown_contig",
    "no_alt",
    "spanning_deletion",
    "symbolic_allele",
    "breakend",
    "ambiguous_allele",
    "invalid_allele",
    "same_as_ref",
    "allele_too_long",
    "contig_mismatch",
    "placeholder",
    # These are a site's or a transcript's.
    "minor_intron",
    "no_intron",
    "exon_duplicated",
    # These are a name's, or a table row's.
    "unreadable_name",
    "unsupported_name",
    "ambiguous_name",
    "unknown_transcript",
    "no_transcript",
    "no_annotation",
    "no_coding_sequence",
    "gene_mismatch",
    "other_assembly",
    "outside_transcript",
    "exon_mismatch",
    "length_mismatch",
    "no_change",
    "too_long",
    "name_mismatch",
    # These are a structural variant's.
    "unplaced_copy",
    "transcript_inverted",
)
# Arrays hold a status as its place in the list.
STATUS = {name: number for number, name in enumerate(STATUSES)}
OK = STATUS["ok"]
# These are no fault of the input, so `--strict` lets them pass.
HARMLESS = ("ok", "no_gene", "placeholder", "unplaced_copy")
