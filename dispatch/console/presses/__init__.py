"""What a crew presses waits on its phone until there is a signal. This takes it once, with its true time."""
