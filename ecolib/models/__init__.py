"""One file per model: its parameters, its update rule and its result."""
