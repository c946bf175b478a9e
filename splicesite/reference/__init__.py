"""A reference genome, its transcripts and their coordinates."""
