"""One module a file format: to Documents, and with their edits back to the same format."""
