"""From probabilities or vectors to an assignment."""
