"""Simulated experiments, and the benchmarks that measure o2pdb on them."""
