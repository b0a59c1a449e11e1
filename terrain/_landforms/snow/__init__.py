"""Snow that slides, drifts and melts."""
