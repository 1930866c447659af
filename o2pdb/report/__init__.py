"""The HTML report, and a project's display in a notebook."""
