"""What every layer may use: names, frozen results and labelled input."""
