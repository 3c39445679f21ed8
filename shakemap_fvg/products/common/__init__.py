"""What the web map, the printed pages and the data files say and draw alike."""
