"""What the page needs of the machine that serves it: a cache, compression, jobs and uploads."""
