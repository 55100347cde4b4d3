"""Findings, the checks that produce them, and how they are shown."""
