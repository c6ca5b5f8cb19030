"""From phrase-structure trees to dependencies: heads and relations, by tables."""
