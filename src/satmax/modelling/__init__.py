"""Problems stated with named variables and constraints, and their translation into a formula."""
