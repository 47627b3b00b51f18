"""What each kind of case may hold."""
