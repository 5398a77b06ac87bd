"""What an analysis is given: readings, options, units and limits as they are written."""
