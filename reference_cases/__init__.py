"""Published values as TOML, with their source. Data only."""
