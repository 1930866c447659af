"""The gel simulator and the benchmark."""
