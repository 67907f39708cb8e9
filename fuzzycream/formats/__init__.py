"""Reading and writing files. Input is validated here, once."""
