"""A study's design: which samples count, which are one specimen, and what is asked of them."""
