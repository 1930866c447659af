"""What is stale, in what order it is done, and where it runs. No algorithm belongs here."""
