"""The viewer: a local server, and the page that it serves."""
