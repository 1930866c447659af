"""The stages from files to the composite sample database, and their scheduler."""
