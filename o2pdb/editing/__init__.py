"""A user's corrections: the log of edits, their kinds, and definitions made by command.

One kind is one class in `kinds`. The rest is what kinds share, and what stages call.
"""
