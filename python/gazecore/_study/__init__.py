"""The job of `analyze`: from files to folders of results."""
