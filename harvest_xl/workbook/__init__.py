"""Records in, xlsx out: plain formulas, each with its stored result."""
