"""The database file: opening, migrating, reading and writing it."""
