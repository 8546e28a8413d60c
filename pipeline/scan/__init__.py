"""From point-cloud files to trees, buildings and terrain. Begin at `campaign.scan`."""
