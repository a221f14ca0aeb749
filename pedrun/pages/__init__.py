"""What all HTML pages share, and how a notebook shows them."""
