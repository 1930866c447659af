"""Tables of spots, samples, landmarks and annotations, from people or other gel software."""
