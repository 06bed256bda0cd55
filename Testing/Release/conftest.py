from fixtures import clean_pipeline  # noqa: F401
