"""Systems from the objects of other libraries, none of which hamgen needs otherwise."""
