"""The database file: opening, migrating, reading and writing it. It computes nothing but SQL."""
