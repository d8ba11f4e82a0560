"""A plan is data: a place, actions on a schedule, and alternatives made of those actions."""
