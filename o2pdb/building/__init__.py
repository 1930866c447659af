"""From pairs or images to Rspots, and keeping their ids.

Each `from_` module is one way to build. They read the database and return the new rows. A user's
edits reach them only through `corrections.Corrections`.
"""
