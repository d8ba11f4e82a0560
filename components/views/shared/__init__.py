"""What several views share. No view imports another: a piece that two need belongs here."""
