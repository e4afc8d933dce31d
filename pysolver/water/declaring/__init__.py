"""The words in which a part of the district declares its share of the model."""
