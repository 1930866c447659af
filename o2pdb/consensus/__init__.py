"""One spot pattern for all gels: found on their fused image, and measured on each."""
