"""Labelled sites and their splits.

1. `sources` finds out what `--data` names.
2. One reader gives its `sites`: `memset` (which `download` fetches), `example`, `labelled` or `annotated`.
3. `sites` also divides them for fitting and selection, and thins the decoys that teach little.
"""
