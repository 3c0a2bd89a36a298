DeterrenceCuts = None
