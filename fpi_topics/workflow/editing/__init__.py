"""New models from a fitted one: with topics merged, split or dropped, or updated with new documents."""
