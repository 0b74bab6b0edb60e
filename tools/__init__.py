"""The project's own tools, which build and check the site and the course. None is in the wheel."""
