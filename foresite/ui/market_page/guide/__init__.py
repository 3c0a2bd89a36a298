"""The guided path: area, people, stores and brands, candidates, travel, solve."""
