"""Expressions, their normal forms and values, and the proof of signs on a region."""
