"""Markets that come with Foresite: the bundled examples, real towns and the literature's families."""
