"""What a finished model says of its power, its accuracy and the effects."""
