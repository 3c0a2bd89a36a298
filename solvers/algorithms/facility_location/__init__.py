"""Exact facility location for one firm: the p-median, the profit bound and the profit rival's reply."""
