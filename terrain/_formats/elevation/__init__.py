"""From one elevation file to heights in metres."""
