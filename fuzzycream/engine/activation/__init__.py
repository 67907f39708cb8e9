"""From the grades of the inputs to the activations of the output terms."""
