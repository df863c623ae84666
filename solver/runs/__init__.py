"""A run as a row in the database, whatever its kind."""
