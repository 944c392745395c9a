"""Check the checks: planted errors must be caught, and other seeds must change nothing."""
