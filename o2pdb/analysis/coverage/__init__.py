"""Which of a gel's proteins an antibody recognises."""
