"""What the courses of fibers say about a plant. No Django."""
