"""What every part needs: files, workers, progress, issues and words."""
