"""Boilerplate: passages that many documents repeat word for word, such as footers, retweets and notices."""
