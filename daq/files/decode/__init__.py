"""The first stage: bytes to text."""
