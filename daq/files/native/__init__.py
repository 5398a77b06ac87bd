"""Our own exports, which are read exactly and skip the guesswork of the last two stages."""
