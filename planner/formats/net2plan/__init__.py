"""Net2Plan designs (.n2p): the lowest layer is the plant, and each layer above it a topology."""
