"""Turn the notebooks into the site and the README, and look at the result in a browser."""
