"""Reading the files of users: bytes to a table of cells, to columns, to a cohort."""
