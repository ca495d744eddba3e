"""diaby."""
