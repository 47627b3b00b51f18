"""What is worked out from runs: uncertainty, designs, comparisons and basins."""
