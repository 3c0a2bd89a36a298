"""The rule by which customers split their spending among the sites that they like best."""
