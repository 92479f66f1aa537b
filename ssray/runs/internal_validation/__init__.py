"""A fit's performance on the user's rows, corrected for optimism."""
