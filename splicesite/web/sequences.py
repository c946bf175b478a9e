"""The page's answer for sites to score and for a stretch to search. Neither needs a genome."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from splicesite.exon_model.loading import as_site_model
from splicesite.features.alphabet import BASES, OUTSIDE, TRANSLATION
from splicesite.features.candidates import STATUSES, explain_status
from splicesite.formats.columns import safe_cell
from splicesite.formats.genome.fasta import read_fasta
from splicesite.formats.tables.sequence_layout import TableOptions
from splicesite.formats.tables.sequences import read_records
from splicesite.hgvs.changes import Unplaced
from splicesite.hgvs.names import read_name
from splicesite.report.explanation_figure import draw_window
from splicesite.report.variant.page import embedded
from splicesite.site_model.duplex import Duplex, core_number
from splicesite.site_model.explain import Explanation
from splicesite.site_model.model import Model
from splicesite.site_model.shipped import SITE_MODELS
from splicesite.support.errors import InputError
from splicesite.web.query import Query, as_source, check_count, counted, understood

_MOST_TERMS = 8
_TWO_SEQUENCES = re.compile(r"((?:.*[\s,;])?([ACGTUN|/^]{5,}+))[\s>→]++([ACGTUN|/^]{5,}+)\s*", re.IGNORECASE)
_ENDS_IN_BASES = re.compile(r"(?:^|[\s,;]|(?<=[ACGTU])[>→])([ACGTUN|/^]{5,}+)$", re.IGNORECASE)
_COMMENT = r"\s*[#;]"
_TSV_COLUMNS = ("id", "sequence", "alt", "model", "score", "change", "percentile", "call", "status", "position")


class Scored(NamedTuple):
    """A row of the table. `score` to `call` are those of `alt`, if there is one."""

    id: str
    sequence: str
    alt: str | None = None
    model: str | None = None
    score: float | None = None
    change: float | None = None
    percentile: float | None = None
    call: bool | None = None
    status: str = "ok"
    # Of a site that was found in a stretch: the G of its GT or AG, from 1.
    position: int | None = None
    site: str | None = None
    # Why it has no score.
    reason: str = ""

    @property
    def alone(self) -> Query:
        return Query(f"{self.sequence} {self.alt}" if self.alt else self.sequence, "sites")


class BaseChange(NamedTuple):
    position: int
    old: str
    new: str
    # What it would do if no other base changed.
    bits: float


class SequenceScorer:
    """A model that is given takes the place of the shipped ones for its kind of site."""

    def __init__(self, given: Sequence[Model] = ()) -> None:
        shipped = map(as_site_model, SITE_MODELS)
        self._models = [*given, *(model for model in shipped if model.site not in {own.site for own in given})]
        # Each kind's first model, which is the one that searches.
        self.main = {site: next(m for m in self._models if m.site == site) for site in ("donor", "acceptor")}

    def examples(self) -> dict[str, Query]:
        """By title. For a model with a longer window, the usual one is padded."""
        donor, changed = (self._fitted("donor", "CAG", intron) for intron in ("GTAAGT", "GTAAAT"))
        acceptor = self._fitted("acceptor", "TAACTTCTCTTTTTCCACAG", "GGA")
        return {
            "A donor": Query(donor, "sites"),
            "A change to it": Query(f"{donor} {changed}", "sites"),
            "An acceptor": Query(acceptor, "sites"),
            "A stretch": Query(f"{acceptor}CTGAAGAACCTCAAGATC{donor}", "stretch"),
        }

    def _fitted(self, site: str, before: str, after: str) -> str:
        window = self.main[site].window
        n_after = window.length - window.junction
        return before.rjust(window.junction, "C")[-window.junction :] + after.ljust(n_after, "C")[:n_after]

    def likeliest_kind(self, text: str) -> str:
        """For an address that does not say what its text is. The page shows the choice, and it can be changed."""
        lines = [line.strip() for line in text.splitlines() if line.strip()]
        sequences = [found[1] for line in lines if (found := _ENDS_IN_BASES.search(line))]
        if not sequences or any(map(_is_name, lines)):
            return "variants"
        is_wrapped = len(sequences) > 1 and len(set(map(len, sequences[:-1]))) == 1
        telling = sequences[:1] if is_wrapped else sequences
        is_pair = any(map(_TWO_SEQUENCES.fullmatch, lines))
        return "sites" if is_pair or any(map(self._model_for, telling)) else "stretch"

    def answer(self, query: Query) -> dict[str, Any]:
        """The values of page.html.jinja that depend on the query."""
        rows, values = self._searched(query) if query.kind == "stretch" else self._scored(query)
        if query.kind == "sites" and len(rows) == 1 and rows[0].status == "ok":
            values["explained"] = self._explained(rows[0])
        order = query.order_of([getattr(row, query.sorted_field, None) for row in rows])
        return values | {"scored": [rows[index] for index in order]}

    def as_tsv(self, query: Query) -> bytes:
        table = [[getattr(row, column) for column in _TSV_COLUMNS] for row in self.answer(query)["scored"]]
        return "".join("\t".join(map(_cell, row)) + "\n" for row in (_TSV_COLUMNS, *table)).encode(errors="replace")

    def _model_for(self, sequence: str) -> Model | None:
        """One whose window has this length, with its core or without. Of several, one whose core is in place."""
        bases = _bases(sequence)
        fitting = [model for model in self._models if model.window.length - len(bases) in (0, 2)]
        with_core = [model for model in fitting if bases.startswith(model.window.core, model.window.core_start)]
        return next(iter(with_core + fitting), None)

    def _scored(self, query: Query) -> tuple[list[Scored], dict[str, Any]]:
        """As `score` reads a file, once the second window of each pair is set aside. A line's number is its id."""
        lines, alts = query.lines, {}
        for number, line in enumerate(query.lines, 1):
            pair = _TWO_SEQUENCES.fullmatch(line)
            if pair and not self._model_for(pair[2] + pair[3]):  # or it is one window with a space in it
                lines[number - 1], alts[number] = pair[1], pair[3]
        rows: dict[int, Scored] = {}
        for records in read_records(as_source(lines), TableOptions()):
            check_count(len(rows) + len(records.lines))
            for index, number in enumerate(records.lines.tolist()):
                label = "" if records.ids is None else records.ids[index].decode()
                sequence = records.sequences[index].decode()
                rows[number] = self._score(Scored(label or str(number), sequence, alts.get(number)))
        used = set(rows)
        if rows and lines[min(rows) - 1].lstrip().startswith(">"):  # a FASTA record has all lines up to the next
            used.update(n for n, line in enumerate(lines, 1) if n > min(rows) and not re.match(_COMMENT, line))
        sites = Counter(row.site for row in rows.values())
        return list(rows.values()), {
            "understood": understood([counted(sites[site], site) for site in self.main if sites[site]], sites[None]),
            "passed_over": query.lines_without_a_row(used),
            "needs_help": sites[None] > 0 or not rows,
        }

    def _score(self, row: Scored) -> Scored:
        model = self._model_for(row.sequence) or self.main["donor"]
        texts = [row.sequence, row.alt or row.sequence]
        table = model.score_table(texts)
        for text, status in zip(texts, table["status"], strict=True):
            if status == "wrong_length":
                wanted = " or ".join(f"{main.window.length} for {site}s" for site, main in self.main.items())
                reason = f"it has {counted(len(_bases(text)), 'base')}, not {wanted}"
                return row._replace(status=status, reason="the two differ in length" if text != texts[0] else reason)
            if status != "ok":
                return row._replace(status=status, reason=explain_status(STATUSES.index(status), text, model.window))
        before, after = table["score"].tolist()
        return _with_score(row, model, after)._replace(change=after - before if row.alt else None)

    def _explained(self, row: Scored) -> dict[str, Any]:
        model = self._model_for(row.sequence)
        assert model is not None
        found = model.explain(row.sequence, row.alt)
        terms, rest = found.contributions[:_MOST_TERMS], found.contributions[_MOST_TERMS:]
        if rest:
            terms.append((counted(len(rest), "other term"), sum(bits for _, bits in rest)))
        return {
            "model": model,
            "found": found,
            "terms": terms,
            "changes": _base_changes(found),
            "image": embedded(lambda: draw_window(found)),
        }

    def _searched(self, query: Query) -> tuple[list[Scored], dict[str, Any]]:
        stretches = _read_stretches(query)
        rows = []
        for name, bases in stretches.items():
            found = [row for model in self.main.values() for row in _sites_in(name, bases, model)]
            none = Scored(name, "", status="no_site", reason="no site reaches its model's threshold")
            rows += sorted(found, key=lambda row: row.position or 0) or [none]
        comments = [(number, line) for number, line in enumerate(query.lines, 1) if re.match(_COMMENT, line)]
        size = counted(sum(map(len, stretches.values())), "base")
        read = f"{counted(len(stretches), 'stretch', 'stretches')} of {size}{' in all' * (len(stretches) > 1)}"
        return rows, {"understood": understood([read], 0), "passed_over": comments}


def _is_name(line: str) -> bool:
    try:
        read_name(line)
    except Unplaced:
        return False
    return not line.startswith(">")


def _bases(text: str) -> str:
    return re.sub(r"[|/^ ]", "", text).upper().replace("U", "T")


def _with_score(row: Scored, model: Model, score: float) -> Scored:
    percentile, call = float(model.percentile(score)), score >= model.threshold
    return row._replace(model=model.name, site=model.site, score=score, percentile=percentile, call=call)


def _base_changes(found: Explanation) -> list[BaseChange]:
    """The one that does most on its own comes first."""
    changes = [
        BaseChange(found.positions[index], old, new, float(found.substitutions[index, BASES.index(new)]))
        for index, (old, new) in enumerate(zip(found.sequence, found.alt or found.sequence, strict=True))
        if old != new
    ]
    return sorted(changes, key=lambda change: -abs(change.bits))


def _read_stretches(query: Query) -> dict[str, bytes]:
    """As `scan` reads FASTA. Lines with no header above them are one sequence, called 1."""
    added = [] if re.match(rf"(?:{_COMMENT}.*\n)*\s*>", query.text) else [">1"]
    stretches: dict[str, bytes] = {}
    try:
        for piece in read_fasta(as_source(added + query.lines), TRANSLATION):
            stretches[piece.contig] = stretches.get(piece.contig, b"") + piece.bases
    except InputError as error:
        raise InputError(re.sub(r"\d+", lambda line: str(int(line[0]) - len(added)), str(error), count=1)) from None
    return stretches


def _sites_in(name: str, bases: bytes, model: Model) -> Iterator[Scored]:
    """Those that `scan` reports on the strand given."""
    window = model.window
    duplex = Duplex(np.pad(np.frombuffer(bases, np.uint8), window.length, constant_values=OUTSIDE))
    cores = np.flatnonzero(duplex.pairs == core_number(window.core, "+"))
    scores = duplex.score(model, "+", cores)
    cores, scores = cores[scores >= model.threshold], scores[scores >= model.threshold]
    positions = cores - window.length + window.core.index("G") + 1
    for position, text, score in zip(positions.tolist(), duplex.texts(window, "+", cores), scores, strict=True):
        yield _with_score(Scored(f"{name}:{position}", text.decode(), position=position), model, float(score))


def _cell(value: object) -> str:
    if isinstance(value, str):
        return safe_cell(value)
    return "NA" if value is None else f"{value:.4f}" if isinstance(value, float) else str(value).lower()
