AttackCuts = None
