"""The page, in NiceGUI. The views show what the library gives, and compute no result."""
