"""The findings, as sentences that the page and the commands share."""
