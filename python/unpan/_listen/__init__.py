"""`unpan listen`: a page in the browser, and the server on this machine that makes its sound."""
