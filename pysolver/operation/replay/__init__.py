"""The replay: a record lived through under each policy, with hindsight and the firm yield beside them."""
