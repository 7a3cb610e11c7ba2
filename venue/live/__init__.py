"""The processes of a live venue, and the parts that each of them hosts."""
