"""The table of methods and the settings of a solve; choosing engines, and sharing the processors among them."""
