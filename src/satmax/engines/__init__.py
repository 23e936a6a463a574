"""The engines of the portfolio: provers, which raise the bound, and anytime searches, which lower the cost."""
