"""What the reading page needs: plans, pictures of lines, markings and the player's settings. No Flask."""
