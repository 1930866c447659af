"""What lets SQLAlchemy read and reflect the database."""
