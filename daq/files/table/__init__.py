"""The second stage: any format to rows of text cells."""
