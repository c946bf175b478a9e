"""From sequence to columns and groups.

1. `alphabet` turns bases into codes, and `candidates` turns typed sequences into the windows that `window` defines.
2. `design` lists the `terms` that a model may use and their groups. `wide` adds those of a long context.
3. `lookups` folds many terms into a few tables, whose cells `strand` reads for many windows at once.
4. The solver's matrix is a `lattice` for a short window, and `coded` for a long one.
5. `encoder` gives the same columns to scikit-learn.
"""
