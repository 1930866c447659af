"""Laying all gels on their common mean."""
