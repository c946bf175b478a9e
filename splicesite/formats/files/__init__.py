"""Opening inputs and replacing outputs, whatever they hold.

On the way in, `text` unpacks and decodes a stream, or `random_access` and `bgzip` read at an offset. On the way out,
`output` says what a name asks for, and writes so that a failure leaves what was there before.
`documents` and `run_folder` do both for the package's JSON files and for the folder of a run.
"""
