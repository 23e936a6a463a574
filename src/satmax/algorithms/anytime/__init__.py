"""The portfolio's engines that look for cheaper assignments."""
