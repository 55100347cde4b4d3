"""Compartment models and their mathematics. Nothing here knows of papers or verdicts."""
