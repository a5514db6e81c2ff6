"""Concert sets: what they hold, how long they last, and the check before a concert."""
