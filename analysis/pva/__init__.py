"""The population viability analyses of Van Houtan (2011)."""
