"""What the words of a row of GTF or GFF mean: the type in its third column, and the attributes in its ninth.

Types' names and accessions are the Sequence Ontology's. Those without one are the habits of GTF and of gene finders.
"""

import re
from functools import lru_cache

# The parts of a transcript come first, up to STOP, and then what can own them.
EXON, EXON_OF_A_KIND, CDS, UTR, STOP, RNA, GENE, PROTEIN, REGION, UNKNOWN, ALIGNMENT, IGNORED = range(12)

_TERMS = {
    EXON: "exon:147 pseudogenic_exon:507",
    # A file may list these and leave a transcript's other exons to its CDS and UTR rows.
    EXON_OF_A_KIND: """
        coding_exon:195 interior_coding_exon:4 five_prime_coding_exon:200 three_prime_coding_exon:202
        noncoding_exon:198 three_prime_noncoding_exon:444 five_prime_noncoding_exon:445 interior_exon:201
        exon_of_single_exon_gene:5845 decayed_exon:464 non_coding_exon""",
    CDS: """
        CDS:316 edited_CDS:935 CDS_fragment:1384 transposable_element_CDS:1896 CDS_extension:2227
        CDS_five_prime_extension:2228 CDS_three_prime_extension:2229 CDS_independently_known:1001246
        CDS_predicted:1001254 orphan_CDS:1001247 CDS_supported_by_sequence_similarity_data:1001251
        CDS_supported_by_peptide_spectrum_match:2071 CDS_supported_by_domain_match_data:1001249
        CDS_supported_by_EST_or_cDNA_data:1001259 coding_region_of_exon:1215
        five_prime_coding_exon_coding_region:196 three_prime_coding_exon_coding_region:197
        initial first internal terminal single""",
    # With the other pieces of exons that code for nothing.
    UTR: """
        UTR:203 five_prime_UTR:204 three_prime_UTR:205 internal_UTR:241 untranslated_region_polycistronic_mRNA:242
        noncoding_region_of_exon:1214 three_prime_coding_exon_noncoding_region:484
        five_prime_coding_exon_noncoding_region:486 exon_region:852 UTR_region:837 pseudogenic_CDS:2087
        5UTR 3UTR 5_UTR 3_UTR UTR5 UTR3 UTR_5 UTR_3 5_prime_UTR 3_prime_UTR""",
    STOP: "stop_codon:319 amber_stop_codon:2333 ochre_stop_codon:2334 opal_stop_codon:2335",
    RNA: """
        transcript:673 mRNA:234 primary_transcript:185 ncRNA:655 lnc_RNA:1877 tRNA:253 rRNA:252 snRNA:274 snoRNA:275
        miRNA:276 pseudogenic_transcript:516""",
    GENE: "gene:704 protein_coding_gene:1217 ncRNA_gene:1263 pseudogene:336 transposable_element_gene:111",
    PROTEIN: "polypeptide:104 protein",
    # What holds several genes, and so is nobody's gene.
    REGION: """
        gene_group:5855 operon:178 simple_operon:2298 complex_operon:2299 gene_array:5851 gene_subarray:5852
        gene_cassette_array:5854 regulon:1001284 simple_regulon:2302 complex_regulon:2303 region:1 chromosome:340
        contig:149 supercontig:148 scaffold gene_cluster""",
    ALIGNMENT: "cDNA_match:689",
    # What the exons and the CDS already say, and marks that have no bearing on them.
    IGNORED: """
        intron:188 start_codon:318 stop_codon_redefined_as_selenocysteine:885 stop_codon_read_through:883
        stop_codon_redefined_as_pyrrolysine:884 selenocysteine TSS:315 tts transcription_start_site
        transcription_end_site polyA_site:553 polyA_signal_sequence:551 five_prime_cis_splice_site:163
        three_prime_cis_splice_site:164 splice5 splice3 inter inter_CNS intron_CNS match_part:39
        biological_region:1411""",
}
# Keys are compared in lower case. Only these are kept.
_SINGLE = {"id", "parent", "name", "gene", "gene_name", "gene_id", "geneid", "locus", "locus_tag", "exception"}
_SINGLE |= {"transcript_id", "transcript", "cds", "transcript_version", "version", "note"}
_SINGLE |= {"gene_biotype", "gene_type", "biotype", "pseudo"}
# The keys that give a transcript's accessions in other databases, or in the annotation that it was lifted from.
TWIN_KEYS = ("mane_refseq", "mane_ensembl", "db_xref", "dbxref", "source_transcript", "alias")
_LISTED = {"tag", "gene_synonym", *TWIN_KEYS}

_IS_GFF3 = re.compile(r'(?:[\s;]*|[^\s=;"]++;)[^\s=;"]++\s*=')


def _by_name_and_accession() -> dict[str, int]:
    kinds = {}
    for kind, terms in _TERMS.items():
        for name, _, accession in (term.partition(":") for term in terms.lower().split()):
            kinds[name] = kind
            if accession:
                kinds[f"so:{accession:0>7}"] = kind
    return kinds


_KINDS = _by_name_and_accession()


def kind_of(type_name: str) -> int:
    name = re.sub(r"[-'′ ]+", "_", type_name.strip(' "').lower())
    if name in _KINDS:
        return _KINDS[name]
    # The ontology has hundreds of kinds of gene, transcript and intron, and names them regularly.
    is_rna = name.endswith(("rna", "transcript", "gene_segment")) or name.startswith(("mrna_", "transcript_with_"))
    if is_rna and not name.startswith("gene_with_"):
        return RNA
    if name.endswith("gene") or name.startswith(("gene_with_", "gene_silenced_")):
        return GENE
    return IGNORED if name.endswith(("intron", "_region_of_cds")) else UNKNOWN


def parse_attributes(text: str) -> tuple[dict[str, str], bool]:
    """The values by key, and whether they are written as in GFF3, whose escapes are left in.

    The values of a key that may be repeated are joined by commas. A lone word, as in GFF1, has the key "group".
    """
    text = text.strip()
    if text.startswith('"') and text.endswith('"'):  # a spreadsheet's quoting
        text = text[1:-1].replace('""', '"')
    if _IS_GFF3.match(text):
        return _gff3_values(text), True
    return _gtf_values(text), False


def _gff3_values(text: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for pair in text.split(";"):
        spelling, _, value = pair.partition("=")
        if key := _known_key(spelling):
            value = value.strip(' "')
            values[key] = f"{values[key]},{value}" if key in values and (key in _LISTED or key == "parent") else value
    return values


@lru_cache(1024)
def _known_key(spelling: str) -> str:
    key = spelling.strip().lower()
    return key if key in _SINGLE or key in _LISTED else ""


def _gtf_values(text: str) -> dict[str, str]:
    if "\\" in text:
        text = re.sub(r'\\"(?!;|$)', "'", text)
    # Odd pieces are inside quotes, where a semicolon means nothing.
    pieces = text.split('"')
    unquoted, places = _gtf_layout('"'.join(pieces[::2]), len(pieces) // 2)
    values = unquoted.copy()
    for key, place in places:
        values[key] = f"{values[key]},{pieces[place]}" if key in values else pieces[place].strip()
    return values


@lru_cache(4096)
def _gtf_layout(outside_quotes: str, n_quoted: int) -> tuple[dict[str, str], list[tuple[str, int]]]:
    """The values that have no quotes, and which piece holds each of the others. Most rows of a file share a layout."""
    unquoted: dict[str, str] = {}
    places: list[tuple[str, int]] = []
    if not n_quoted and len(words := outside_quotes.partition("#")[0].replace(";", " ").split()) == 1:
        return {"group": words[0]} if words[0] != "." else {}, places
    seen = set()
    for number, piece in enumerate(outside_quotes.split('"')):
        piece, *comment = re.split(r"(?:^|(?<=[\s;]))#", piece, maxsplit=1)
        statements = [statement.split() for statement in piece.split(";")]
        if number < n_quoted and statements[-1] and not comment:
            key = _known_key(statements[-1].pop())
            if key in _LISTED or (key and key not in seen):
                places.append((key, 2 * number + 1))
                seen.add(key)
        for words in statements:
            if len(words) > 1 and (key := _known_key(words[0])):
                value = words[1].strip("'")
                if key not in seen:
                    unquoted[key] = value
                    seen.add(key)
                elif key in _LISTED and key in unquoted:
                    unquoted[key] += f",{value}"
        if comment:
            break
    return unquoted, places
