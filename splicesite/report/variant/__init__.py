"""One variant's facts, for a person to read.

`sentences` and `codes` put them into words, with the numbers and names of `wording`, and `words` gathers those into an
answer. `figure` draws it, with the bases that `sequence` lays out, and `page` sets both as HTML.
"""
