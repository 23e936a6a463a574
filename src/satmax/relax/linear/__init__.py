"""Linear relaxations: the programs, their cutting planes, and bounds from checked duals."""
