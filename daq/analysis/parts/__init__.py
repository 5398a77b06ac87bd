"""Parts with several features: a series for each feature, read back as a row for each part."""
