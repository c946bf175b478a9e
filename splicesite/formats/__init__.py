"""Reading and writing files, with no science in it."""
