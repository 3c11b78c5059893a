"""Tables of measures from recordings and their events."""
