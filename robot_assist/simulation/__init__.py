"""The built-in carrier, and the ground that sensors lie on."""
