"""From spot lists to landmarks, pairs and Rspots. Nothing here needs an image.

Points are float64 arrays of shape (n, 2) that hold `(x, y)`. The prefixes `r_` and `s_` stand
for the Rsample and the sample.
"""
