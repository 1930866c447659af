"""Open2Dprot's five formats, a module for each, and the writers of their XML and tables."""
