"""Trying a driver on a real instrument, and keeping the conversation for the tests."""
