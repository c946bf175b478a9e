"""What an allele does to splicing."""
