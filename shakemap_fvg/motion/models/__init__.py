"""Ground-motion models, a file per paper."""
