"""From cells to a draft: finding each table, its headers and its rows, and what is left unread."""
