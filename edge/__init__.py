"""All that runs beside the driver: sources, features, models, the alert rule and outputs."""
