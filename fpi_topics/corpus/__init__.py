"""Files to documents to tokens to counts."""
