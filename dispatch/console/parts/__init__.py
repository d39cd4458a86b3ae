"""What the console, a crew's page and an ED's screen show, and which topics change each."""
