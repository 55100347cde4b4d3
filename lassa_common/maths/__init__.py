"""Models and their mathematics. Nothing here knows of papers or verdicts."""
