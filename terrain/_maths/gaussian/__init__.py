"""Fractional and multifractional Gaussian processes."""
