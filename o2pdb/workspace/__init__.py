"""The project folder: its layout, settings and metadata, and writing files safely.

Nothing here opens the database.
"""
