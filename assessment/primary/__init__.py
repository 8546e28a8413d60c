"""The influence-factor method, for primary dikes."""
