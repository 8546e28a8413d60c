"""The steps of assessment.effects.stability."""
