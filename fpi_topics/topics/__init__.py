"""Counts to a simplex to topics. `fit.fit_topics` runs the stages in order."""
