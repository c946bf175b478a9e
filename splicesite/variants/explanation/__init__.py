"""One variant in full, as the data that `variant --json` writes. docs/variant-command.md lists the keys."""
