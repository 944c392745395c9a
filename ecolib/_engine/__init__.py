"""Private machinery shared by the models: compilation, noise, threads and input checks."""
