"""XML schemas of the Open2Dprot formats."""
