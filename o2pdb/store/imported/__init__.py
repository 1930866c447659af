"""Data that arrives ready, from tables, arrays and peak lists, and how it is written."""
