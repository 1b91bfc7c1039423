"""The smart ring's write-up."""
