"""What a board works out under an allocation rule: the water available, the shares, the limits and the areas."""
