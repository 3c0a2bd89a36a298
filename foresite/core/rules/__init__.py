"""Business rules on our plan: how they are written, what they say, and their linear rows."""

from foresite.core.rules.kinds import Closures, Limit, Rule, Spacing, checked_rules

__all__ = ["Closures", "Limit", "Rule", "Spacing", "checked_rules"]
