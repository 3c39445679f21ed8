"""Ground-motion models, a file per paper, and the random-vibration theory behind some."""
