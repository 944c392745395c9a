"""Closed forms and approximations for each model, one module per chapter."""
