"""A page as its reader meets it: the cells shown, the rules that they keep, and copies to run."""
