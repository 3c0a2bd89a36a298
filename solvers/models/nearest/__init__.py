"""What the models share in which each customer goes, whole, to the nearest trading site."""
