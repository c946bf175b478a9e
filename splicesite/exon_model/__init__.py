"""The exon model: sites chained into exons and transcripts along a strand."""
