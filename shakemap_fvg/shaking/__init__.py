"""What the workflows share: a scenario's motion on cells and places."""
