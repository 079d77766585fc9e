"""How a vortex moves: the law of motion, lag schedules, ensembles and the compiled kernel."""
