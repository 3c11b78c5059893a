"""What every other folder needs: errors, checks, settings, text and safe files."""
