"""The portfolio's engines that raise the bound until it meets the cost."""
