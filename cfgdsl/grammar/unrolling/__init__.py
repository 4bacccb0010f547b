"""The words of one length: as a chart, an AND/OR graph or a decision diagram."""
