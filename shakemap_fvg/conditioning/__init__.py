"""What observations say about the shaking elsewhere."""
