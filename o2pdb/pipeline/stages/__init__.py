"""One module per stage: it plans its steps, makes a job of each, and stores the results."""
