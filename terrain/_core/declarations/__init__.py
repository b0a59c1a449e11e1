"""Parameters, formulas and models: declared once for Python, scenes and the command line."""
