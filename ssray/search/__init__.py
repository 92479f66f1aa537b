"""The root finder: it only proposes and is told. No Ray, no files, no clock."""
