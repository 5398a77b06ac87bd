"""What every layer shares: errors, times, batches of readings, and writing a file whole."""
