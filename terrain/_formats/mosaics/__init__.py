"""Joining, cropping and reprojecting elevation files."""
