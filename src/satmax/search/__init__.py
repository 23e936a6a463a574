"""What engines share, and how they take turns: the board, views, tasks, teams, the frontier and the allocator."""
