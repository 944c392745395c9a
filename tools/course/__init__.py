"""The book as students get it: a pack of notebooks, or the site, without solutions."""
