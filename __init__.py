"""FaultNet: 3-D fault networks from earthquake catalogs."""
