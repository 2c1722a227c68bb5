"""Long runs that keep their state in a file: `checkpoint=`."""
