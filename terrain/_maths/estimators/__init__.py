"""Measuring Hölder exponents, with their errors."""
