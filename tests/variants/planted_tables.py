"""Tables of random layout on the toy genome, with the variants that were planted in them."""

import csv
import io
from dataclasses import dataclass, field
from itertools import groupby

from openpyxl import Workbook

from tests.helpers import reverse_complement
from tests.hgvs.toy_reference import CDS, CONTIGS, EXONS, LENGTH, TRANSCRIPTS

HEADERS = {
    "chrom": ["Chr", "CHROM", "Chromosome"],
    "pos": ["Pos", "Start", "Position"],
    "ref": ["Ref", "Reference allele"],
    "alt": ["Alt", "ALT"],
    "location": ["Chr:Pos", "Location", "Where"],
    "alleles": ["Ref/Alt", "Ref/Alt", "Bases"],
    "strand": ["Strand", "Strand", "Sense"],
    "name": ["Variant", "cDNA", "HGVS", "Befund"],
    "second": ["Second variant", "cDNA.1", "Variant 2", "Father"],
    "transcript": ["Transcript", "RefSeq", "Isoform"],
    "second transcript": ["Transcript 2", "RefSeq.1", "Other isoform"],
    "gene": ["Gene", "Gen"],
    "partner's gene": ["Partner gene", "Gene 2"],
    "result": ["Result"],
    "sample": ["Sample", "Patient ID", "Index patient", "Fall"],
    "age": ["Age"],
    "note": ["Note", "Comment"],
}
SPELLINGS = {
    "coordinates": ["chrom", "pos", "ref", "alt", "transcript"],
    "stranded": ["chrom", "pos", "strand", "ref", "alt", "transcript"],
    "joined": ["location", "alleles", "transcript"],
    "names": ["name"],
    "two names": ["name", "second"],
    "bare names": ["gene", "transcript", "name"],
    "two bare names": ["transcript", "name", "second transcript", "second"],
    "headings": ["name"],
    "headings among samples": ["sample", "name", "note"],
    "a column for each gene": ["name", "second"],
    "a partner": ["gene", "name", "partner's gene", "second"],
}


@dataclass
class Planted:
    allele: tuple
    gene: str
    transcript: str
    change: str
    sample: str = ""
    line: int = 0
    # For its allele, its transcript and its sample: what a message may call the places that hold it.
    places: dict = field(default_factory=dict)


def _variant(random, transcript, offset):
    """An SNV in the second exon, named by counting."""
    contig, gene, name, is_coding = transcript
    place = EXONS[1][0] + offset
    ref = CONTIGS["chr1"][place]
    alt = random.choice("ACGT".replace(ref, ""))
    number = EXONS[0][1] - (CDS[0] if is_coding else EXONS[0][0]) + offset + 1
    allele = (place + 1, ref, alt) if contig == "chr1" else (LENGTH - place, *map(reverse_complement, (ref, alt)))
    return Planted((contig, *allele), gene, name, f"{'c' if is_coding else 'n'}.{number}{ref}>{alt}")


def _cells(random, spelling, first, second):
    contig, pos, ref, alt = first.allele
    is_turned = spelling == "stranded" and contig == "chr2"
    ref, alt = map(reverse_complement, (ref, alt)) if is_turned else (ref, alt)
    in_full = spelling in ("names", "two names")
    return {
        "chrom": contig,
        "pos": str(pos),
        "ref": ref,
        "alt": alt,
        "location": f"{contig}:{pos}",
        "alleles": f"{ref}/{alt}",
        "strand": "-" if is_turned else "+",
        "name": f"{first.transcript}:" * in_full + first.change,
        "second": f"{second.transcript}:" * in_full + second.change,
        "transcript": first.transcript,
        "second transcript": second.transcript,
        "gene": first.gene,
        "partner's gene": second.gene,
        "result": random.choice("+-"),
        "sample": first.sample,
        "age": str(random.randint(1, 90)),
        "note": random.choice(["de novo", "seen twice; mild", 'the "usual", again', "NA"]),
    }


def _heading(random, transcript, roles, form):
    """As a comment or a row. A gene alone means its coding transcript."""
    _, gene, name, is_coding = transcript
    titles = [f"# {name}", f"# {gene} ({name})", f"#Variants of {gene}, on {name}", f"{gene} {name}", name]
    title = random.choice(titles + [gene, f"# {gene}", f"# {gene.lower()}", f"{gene.title()} gene"] * is_coding)
    if form == "R" or title.startswith("#"):
        return [title if title.startswith("#") else f"# {title}"]
    return [title, *(random.choice(["", "tested 2021"]) if role == "note" else "" for role in roles[1:])]


def planted_table(random):
    """A file's bytes, and what was planted in it."""
    spelling, form = random.choice(list(SPELLINGS)), random.choice(["\t", ",", ";", "R", "workbook"])
    extras = ["sample", "age", "note"] + ["result"] * ("name" in SPELLINGS[spelling])
    roles = list(dict.fromkeys(SPELLINGS[spelling] + [role for role in extras if random.random() < 0.6]))
    is_by_gene, has_headings = spelling == "a column for each gene", spelling.startswith("headings")
    has_header = random.random() < 0.85 or form == "R" or is_by_gene
    if has_header and spelling != "headings among samples":
        random.shuffle(roles)
    header = [random.choice(HEADERS[role]) for role in roles]
    coding = [transcript for transcript in TRANSCRIPTS if transcript[3]]
    choices = coding if is_by_gene or spelling == "a partner" else TRANSCRIPTS
    if is_by_gene:
        for role, transcript in zip(("name", "second"), coding, strict=True):
            header[roles.index(role)] = random.choice(["{1}", "{1} ({2})", "{1} variant"]).format(*transcript)
    called = {role: repr(header[n]) if has_header else f"column {n + 1}" for n, role in enumerate(roles)}
    rows = [["Findings of the second cohort"]] * (has_header and form != "R" and random.random() < 0.3)
    rows += [header] * has_header
    planted, offsets = [], iter(random.sample(range(75), 75))
    for transcript in coding[:1] if is_by_gene else random.sample(choices, random.randint(1, len(choices) - 1)):
        if has_headings:
            rows.append(_heading(random, transcript, roles, form))
        if has_header and form != "R" and random.random() < 0.15:
            rows.append(header)
        for _ in range(random.randint(1, 4)):
            if has_headings and has_header and "sample" in roles and random.random() < 0.15:  # initials spell a gene
                rows.append([random.choice(coding)[1] if role == "sample" else "" for role in roles])
            others = [coding[1]] * 2 if is_by_gene else random.choices(choices, k=2)
            first, second, aside = (_variant(random, on, next(offsets)) for on in (transcript, *others))
            first.sample = second.sample = f"P{random.randint(1, 2)}" * ("sample" in roles)
            cells = _cells(random, spelling, first, second)
            first.line = second.line = aside.line = len(rows) + 1
            for variant, name, on in ((first, "name", "transcript"), (second, "second", "second transcript")):
                variant.places = {
                    "allele": called.get(name),
                    "transcript": called.get(on),
                    "sample": called.get("sample"),
                }
            planted += [first, second][: 1 + ("second" in roles)]
            aside.places = {"allele": aside.change}
            where = random.random()
            if where < 0.1 and "note" in roles:
                cells["note"], aside.places = f"her son has {aside.change} too", {"allele": called["note"]}
                planted.append(aside)
            rows.append([cells[role] for role in roles])
            if where > 0.9:
                rows.append([f"# {aside.transcript}:{aside.change}"])
                planted.append(aside)
    if form == "workbook":
        return _workbook(rows, [roles.index(role) for role in ("sample", "transcript") if role in roles]), planted
    text = (
        _as_r_writes(rows) if form == "R" else _delimited(rows, form, random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    )
    return text.encode(random.choice(["utf-8", "utf-8-sig", "utf-16"])), planted


def _delimited(rows, delimiter, quoting):
    text = io.StringIO()
    for row in rows:
        if row[0].startswith("#"):
            text.write(row[0] + "\r\n")
        else:
            csv.writer(text, delimiter=delimiter, quoting=quoting).writerow(row)
    return text.getvalue()


def _as_r_writes(rows):
    def line(cells):
        return " ".join(cell if cell.isdigit() else '"' + cell.replace('"', '\\"') + '"' for cell in cells)

    numbers = iter(range(1, len(rows)))
    body = [row[0] if row[0].startswith("#") else f'"{next(numbers)}" {line(row)}' for row in rows[1:]]
    return "\n".join([line(rows[0]), *body]) + "\n"


def _workbook(rows, merged_columns):
    book, packed = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for column in merged_columns:
        cells = [row[column] if len(row) > max(column, 1) else n for n, row in enumerate(rows)]
        for _, run in groupby(range(len(rows)), cells.__getitem__):
            first, *others = (n + 1 for n in run)
            if others:
                book.active.merge_cells(None, first, column + 1, others[-1], column + 1)
    book.save(packed)
    return packed.getvalue()
