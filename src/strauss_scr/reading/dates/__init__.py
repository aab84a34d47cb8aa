"""From dates to occasions: how they are spelt, when each trap ran, and the clock."""
