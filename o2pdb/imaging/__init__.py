"""From pixels to spots.

Images are C-ordered float32 arrays indexed `[y, x]`. A position is `(x, y)` in pixels, with
(0, 0) the centre of the top left one. Density rises with the amount of protein.
"""
