"""One module for each area of `crossbook bench`, each with a function `run(quick)`."""
