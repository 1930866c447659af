"""Mining the composite sample database."""
