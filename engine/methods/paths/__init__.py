"""Methods that store no rule: at each state they look ahead along paths."""
