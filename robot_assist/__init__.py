"""Plan, drive and cost the route of a robot that carries wireless sensors into place."""

__version__ = '0.1.0'
