"""A project as it is now: its files and sheets, set against its database.

Whatever must see both before it acts begins here: a run, an edit, an analysis or an export.
"""
