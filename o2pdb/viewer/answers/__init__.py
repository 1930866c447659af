"""What the page is told of the project: its gels, their groups, its spots and its results."""
