"""An open population: animals that die, arrive and move between periods. See docs/open.md.

A *residence* is a row of one period's animals, and a *life* is a chain of them. `demography`
answers for their density if animals ignore one another, and `settling` for what avoidance adds.
"""
