"""A change to a transcript's gene, and where it leaves each base and junction."""

from functools import cached_property

CORES = {"donor": "GT", "acceptor": "AG"}


def n_alike(one, other):
    """How many letters come before the first difference."""
    return next((at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))


def core_at(text, site, junction):
    return text[junction : junction + 2] if site == "donor" else text[junction - 2 : junction]


class Changed:
    """The contig with the change, read by slices, so that no chromosome is copied."""

    def __init__(self, text, start, end, bases):
        self._text, self._start, self._end, self._bases = text, start, end, bases

    def __getitem__(self, span):
        first, last, after = max(span.start, 0), span.stop, self._start + len(self._bases)
        before = self._text[first : min(last, self._start)]
        within = self._bases[max(first - self._start, 0) : max(last - self._start, 0)]
        return before + within + self._text[self._end + max(first - after, 0) : self._end + max(last - after, 0)]


class Allele:
    """`start`, `end` and `bases` are its shortest spelling, as far 3′ as it goes. It can go `slide` bases back."""

    def __init__(self, transcript, start, end, bases):
        text, self.transcript = transcript.text, transcript
        self.name = f"{transcript.id}:{transcript.prefix}{_spelt(transcript, start, end, bases)}"
        self.text, self.growth = Changed(text, start, end, bases), len(bases) - (end - start)
        n_same = n_alike(text[start:end], bases)
        start, bases = start + n_same, bases[n_same:]
        n_same = n_alike(text[start:end][::-1], bases[::-1])
        end, bases = end - n_same, bases[: len(bases) - n_same]
        self.slide = 0
        if start == end or not bases:
            while text[start : start + 1] == self.text[start : start + 1] != "":
                start, end = start + 1, end + 1
            bases = self.text[start : start + len(bases)]
            while self._is_alike_from_the_right(end - self.slide - 1):
                self.slide += 1
        self.start, self.end, self.bases = start, end, bases
        # All that any spelling reaches.
        self.first = start - self.slide

    def _is_alike_from_the_right(self, place):
        moved = place + self.growth
        return min(place, moved) >= 0 and self.transcript.text[place] == self.text[moved : moved + 1]

    @property
    def is_substitution(self):
        return self.end - self.start == len(self.bases) == 1

    def spellings(self):
        return [(self.start - steps, self.end - steps) for steps in range(self.slide + 1)]

    def reaches(self, start, end):
        """Whether some spelling changes those bases, or comes between them."""
        return self.first < end and start < self.end

    def deletes(self, start, end):
        return any(first <= start and end <= last for first, last in self.spellings())

    def follow_base(self, place):
        """Where a base lies with the change. In a repeat there may be two answers, and a deleted base has none."""
        places = [place] if place < self.start or not self.growth else []
        return places + [place + self.growth] * bool(self.growth and place >= self.end - self.slide)

    @property
    def inserted(self):
        """The places of the bases that some spelling puts in."""
        return range(self.first, self.start + len(self.bases)) if self.bases else range(0)

    def follow_junction(self, site, place):
        """None if it is deleted. A change is the intron's if it can be, and bases put in at the junction the exon's."""
        is_insertion = self.start == self.end
        is_after = place <= self.start - (is_insertion and site == "donor")
        is_before = place >= self.end - self.slide + (is_insertion and site == "acceptor")
        if is_after and (site == "donor" or not is_before):
            return place
        return place + self.growth if is_before or not self.growth else None

    @cached_property
    def exons(self):
        """With the change. An edge that is deleted is None."""
        follow = self.follow_junction
        return [(follow("acceptor", start), follow("donor", end)) for start, end in self.transcript.exons]

    def cores(self, site, exon):
        """A site's two bases before and after the change."""
        junction = self.exons[exon - 1][site == "donor"]
        before = core_at(self.transcript.text, site, self.transcript.junction(site, exon))
        return before, None if junction is None else core_at(self.text, site, junction)

    @cached_property
    def changed_cores(self):
        return [site for site in self.transcript.sites() if len(set(self.cores(*site))) == 2]

    @cached_property
    def broken_sites(self):
        return [(site, exon) for site, exon in self.changed_cores if self.cores(site, exon)[1] != CORES[site]]


def _spelt(transcript, start, end, bases):
    if start == end:
        return f"{transcript.name(start - 1)}_{transcript.name(start)}ins{bases}"
    if end - start == len(bases) == 1:
        return f"{transcript.name(start)}{transcript.text[start]}>{bases}"
    span = transcript.name(start) + f"_{transcript.name(end - 1)}" * (end - start > 1)
    return f"{span}delins{bases}" if bases else f"{span}del"
