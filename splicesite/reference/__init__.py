"""A genome, its transcripts and their coordinates.

`reference` opens the genome, and places an annotation on it as the table of `genes`, by way of the `cache`. The
other modules index that table for one use each, and are built when they are first needed. `install` gets a
reference once, and `remembered` records it, so that later commands need no flag.
"""
