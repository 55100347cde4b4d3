"""Claims, the judge, findings, the scenario with its parameters, and the record."""
