"""Roads, lakes and sites that keep to lines which someone has surveyed, by the thousand."""
