"""The trade-off between safety and the number of lightpaths that move."""
