"""The published standards that journals and repositories ask for, a module per format."""
