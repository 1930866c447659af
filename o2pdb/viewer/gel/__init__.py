"""What the page draws on a gel: pixels, outlines and warps, also before edits are applied."""
