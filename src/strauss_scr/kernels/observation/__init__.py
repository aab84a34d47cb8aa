"""The observation model: how an animal with a given centre is caught."""
