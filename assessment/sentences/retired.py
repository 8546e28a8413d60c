"""Sentences that the code no longer writes, but that results of format 1 hold.

Before you remove or reword a sentence, move it here unchanged, so that those results keep their
Dutch. The same goes for a reason of the built-in catalogue.
"""
