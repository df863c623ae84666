"""The one vocabulary: records with raw names, from any format, and the fields and values read from them."""
