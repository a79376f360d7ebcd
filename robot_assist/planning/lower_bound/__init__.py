"""Lower bounds on the longest route: the certificate that every plan carries."""
