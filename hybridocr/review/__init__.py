"""Showing people what changed, and replaying what they decided."""
