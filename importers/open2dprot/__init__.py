"""Open2Dprot's five formats, a module for each, and the readers of their XML and tables."""
