"""A paper file: parsing it, its reading, and one judge for each kind of claim."""
