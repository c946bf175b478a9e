"""VCF, as bytes.

`reader` cuts a file into batches of `records`, and `info` reads their INFO keys and writes the lines back with ours.
"""
