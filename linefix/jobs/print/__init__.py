"""From a document to screened plates with its thin lines laid exactly."""
