"""The subcommands of `pealab`, and what they share."""
