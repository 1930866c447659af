"""The scales that give each spot its pI and weight: the strip and the ladders."""
