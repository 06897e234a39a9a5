"""The tools for agents, by the Model Context Protocol. docs/agents.md describes them."""
