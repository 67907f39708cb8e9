"""What a fuzzy system is: shapes, variables, rules and operators. Nothing here is compiled."""
