"""The nightly job: what it does for one topology, and what it tells of a night."""
