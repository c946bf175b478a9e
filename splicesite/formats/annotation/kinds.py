"""What the type in the third column of GTF or GFF means for a transcript.

Names and accessions are the Sequence Ontology's. Those without an accession are the habits of GTF and of gene finders.
"""

import re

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
