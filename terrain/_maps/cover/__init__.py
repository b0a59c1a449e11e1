"""What covers the ground: where each material lies, and its weight and colour."""
