"""Tags and cover art: the table of fields, and a module for each way that formats store them."""
