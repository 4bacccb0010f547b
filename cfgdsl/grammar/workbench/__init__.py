"""What a grammar means, for its author: check, parse, count and sample."""
