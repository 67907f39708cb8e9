"""The searches behind `System.check`."""
