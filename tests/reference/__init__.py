"""Plain NumPy versions of the models, written from the equations without ``ecolib``."""
