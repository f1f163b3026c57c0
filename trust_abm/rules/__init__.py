"""The compiled stages of a round, over flat arrays. Internal, and free of Mesa."""
