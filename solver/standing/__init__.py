"""Where a topology stands: its measurements, the judge of its proposals, and the words for both."""
