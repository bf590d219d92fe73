"""From what a user gives to a model's inputs: the resolver, alternative inputs and the fluid."""
