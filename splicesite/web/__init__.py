"""The local page: one box, and the answer under it.

`server` listens, and `app` checks and routes a request. `query` holds what was asked, with its limits. `variants`
answers for variants, and `sequences` for sites and stretches, which need no genome. The command line's readers read
all three.
"""
