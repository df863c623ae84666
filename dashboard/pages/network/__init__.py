"""The Networks section: what is stored, and one network with its tables, edits and housekeeping."""
