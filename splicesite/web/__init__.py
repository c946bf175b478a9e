"""The local page: one box for sequences or variants, and the answer under it.

`server` listens, `app` checks and routes a request, and `query` works out what the text in the box is. `answers`
turns that into the page and its downloads, with `sequences` scoring what needs no genome.
"""
