"""Sentences that the code no longer writes, but that results of format 1 hold.

Before you remove or reword a sentence, move it here unchanged, so that those results keep their
Dutch. The same goes for a reason of the built-in catalogue.
"""

from assessment.sentences import Sentence

NEEDS_PDAL = Sentence(
    "E57, PLY and EPT need PDAL (conda install -c conda-forge python-pdal libpdal-e57). Or "
    'convert it first: pdal translate "{name}" "{stem}.laz"',
    "E57, PLY en EPT vereisen PDAL (conda install -c conda-forge python-pdal libpdal-e57). Of "
    'zet het eerst om: pdal translate "{name}" "{stem}.laz"',
)
PDAL_LACKS_DRIVER = Sentence(
    "this PDAL lacks {driver}. For E57: conda install -c conda-forge libpdal-e57",
    "deze PDAL mist {driver}. Voor E57: conda install -c conda-forge libpdal-e57",
)
