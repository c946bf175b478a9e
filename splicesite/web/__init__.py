"""The local page: one box for sequences or variants, and the answer under it."""
