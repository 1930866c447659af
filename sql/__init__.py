"""Migrations, views and macros, as SQL files."""
